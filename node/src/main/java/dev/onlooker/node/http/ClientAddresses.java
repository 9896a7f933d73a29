package dev.onlooker.node.http;

import dev.onlooker.node.config.TrustedProxies;
import io.netty.util.NetUtil;
import io.vertx.ext.web.RoutingContext;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tells clients apart, for the limits that each has. */
final class ClientAddresses {
  private static final int GROUPS_IN_A_NETWORK = 4;
  private static final String FORWARDED = "onlooker.client";
  private static final Pattern WITH_PORT = Pattern.compile("^([0-9.]+|\\[[^\\]]+]):[0-9]+$");

  private ClientAddresses() {}

  static String of(RoutingContext call) {
    String forwarded = call.get(FORWARDED);
    return of(forwarded != null ? forwarded : call.request().remoteAddress().hostAddress());
  }

  /**
   * Its address or, as one IPv6 host may have a whole /64, its network. The JDK writes every group.
   */
  static String of(String address) {
    return address.indexOf(':') < 0
        ? address
        : Arrays.stream(address.split(":", -1))
            .limit(GROUPS_IN_A_NETWORK)
            .collect(Collectors.joining(":"));
  }

  static boolean isForwarded(RoutingContext call) {
    return call.get(FORWARDED) != null;
  }

  /** Notes whom a request was forwarded for, if it came from a bastion or a trusted proxy. */
  static void noteForwarded(RoutingContext call, TrustedProxies proxies, boolean fromBastion) {
    List<String> headers = call.request().headers().getAll("X-Forwarded-For");
    if (!headers.isEmpty()) {
      InetAddress peer = parse(call.request().remoteAddress().hostAddress());
      if (peer != null && (fromBastion || proxies.contains(peer))) {
        call.put(FORWARDED, client(peer, headers, proxies).getHostAddress());
      }
    }
    call.next();
  }

  /**
   * Each proxy appends the address that it saw to whatever it was sent. So an entry is believed
   * only if a trusted proxy wrote it, and the client is the last one that is not itself trusted.
   */
  private static InetAddress client(
      InetAddress peer, List<String> headers, TrustedProxies proxies) {
    String[] entries = String.join(",", headers).split(",", -1);
    InetAddress client = peer;
    for (int i = entries.length - 1; i >= 0; i--) {
      InetAddress seen = parse(entries[i].strip());
      if (seen == null) {
        break;
      }
      client = seen;
      if (!proxies.contains(seen)) {
        break;
      }
    }
    return client;
  }

  /** Some balancers add the client's port. */
  private static @Nullable InetAddress parse(String entry) {
    return NetUtil.createInetAddressFromIpAddressString(
        WITH_PORT.matcher(entry).replaceFirst("$1").replaceFirst("%[^\\]]*", ""));
  }
}
