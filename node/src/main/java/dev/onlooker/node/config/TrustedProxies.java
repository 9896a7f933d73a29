package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.util.List;

/** The proxies whose {@code X-Forwarded-For} is believed. */
@Internal
public record TrustedProxies(List<String> networks) {
  static final TrustedProxies NONE = new TrustedProxies(List.of());

  static TrustedProxies read(Setting networks) {
    return new TrustedProxies(networks.items().stream().map(Setting::text).toList());
  }
}
