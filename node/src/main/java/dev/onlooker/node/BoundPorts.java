package dev.onlooker.node;

import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import java.net.URI;
import java.util.Optional;

/** The ports that a node has already given out, and keeps where its configuration says 0. */
record BoundPorts(Optional<URI> url, Optional<URI> adminUrl) {
  static final BoundPorts NONE = new BoundPorts(Optional.empty(), Optional.empty());

  Address inPublic(Config config) {
    return keeping(url, config.listen());
  }

  Address forOperators(Config.Admin admin) {
    return keeping(adminUrl, admin.listen());
  }

  private static Address keeping(Optional<URI> bound, Address configured) {
    return bound
        .filter(any -> configured.port() == 0)
        .map(given -> new Address(configured.host(), given.getPort()))
        .orElse(configured);
  }
}
