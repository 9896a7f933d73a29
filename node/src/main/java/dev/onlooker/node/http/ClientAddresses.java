package dev.onlooker.node.http;

import io.vertx.ext.web.RoutingContext;
import java.util.Arrays;
import java.util.stream.Collectors;

/** Tells clients apart, for the limits that each has. */
final class ClientAddresses {
  private static final int GROUPS_IN_A_NETWORK = 4;

  private ClientAddresses() {}

  static String of(RoutingContext call) {
    return of(call.request().remoteAddress().hostAddress());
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
}
