package dev.onlooker.monitor.fetch;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.URI;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A server as a URL names it. The scheme and host are in lower case, and have no brackets. */
record Endpoint(String scheme, String host, int port) {
  /** {@link URI#getHost} refuses the underscores that container names have. */
  private static final Pattern AUTHORITY =
      Pattern.compile("(?:.*@)?([\\w.-]+|\\[[^\\]]+])(?::([0-9]{0,5}))?");

  Endpoint {
    scheme = scheme.toLowerCase(Locale.ROOT);
    host = (host.startsWith("[") ? host.substring(1, host.length() - 1) : host);
    host = host.toLowerCase(Locale.ROOT);
  }

  static Optional<Endpoint> in(URI url) {
    if (url.getScheme() == null || url.getRawAuthority() == null) {
      return Optional.empty();
    }
    Matcher parts = AUTHORITY.matcher(url.getRawAuthority());
    if (!parts.matches()) {
      return Optional.empty();
    }
    int port =
        parts.group(2) == null || parts.group(2).isEmpty()
            ? (isTls(url.getScheme()) ? 443 : 80)
            : Integer.parseInt(parts.group(2));
    return port > 65535
        ? Optional.empty()
        : Optional.of(new Endpoint(url.getScheme(), parts.group(1), port));
  }

  static Endpoint of(URI url) {
    return in(url).orElseThrow(() -> new FetchException("the URL names no server"));
  }

  private static boolean isTls(String scheme) {
    return scheme.equalsIgnoreCase("https") || scheme.equalsIgnoreCase("wss");
  }

  boolean isTls() {
    return isTls(scheme);
  }

  /** The host without the dot that marks a name as complete. */
  String name() {
    return host.endsWith(".") ? host.substring(0, host.length() - 1) : host;
  }

  /** The host, if it is an address and not a name. */
  Optional<InetAddress> address() {
    return Optional.ofNullable(NetUtil.createInetAddressFromIpAddressString(host));
  }

  /** RFC 6761 reserves these names for loopback. */
  boolean isLocalhost() {
    return name().equals("localhost") || name().endsWith(".localhost");
  }

  boolean isThisMachine() {
    return address()
        .map(address -> address.isLoopbackAddress() || address.isAnyLocalAddress())
        .orElseGet(this::isLocalhost);
  }

  /** A host as a URL has it, which is how Vert.x wants it too. */
  static String bracketed(String host) {
    return host.contains(":") ? "[" + host + "]" : host;
  }

  String authority() {
    return bracketed(host) + ":" + port;
  }
}
