package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;

/**
 * How to talk to other servers.
 *
 * @param timeout for a whole request, from the name lookup to the last byte
 * @param ratePerHost requests a second; if empty, 10, with no limit on loopback
 * @param proxy an {@code http}, {@code https} or {@code socks5} URL, which goes before any that
 *     {@code proxyRules} names
 * @param authorities PEM certificates to trust in place of the JDK's
 * @param proxyRules the environment's proxies, and the hosts that are reached directly
 * @param extraRoots certificates to trust as well
 */
public record FetchSettings(
    String userAgent,
    Duration timeout,
    Optional<Integer> ratePerHost,
    Optional<URI> proxy,
    Optional<String> authorities,
    ProxyRules proxyRules,
    ExtraRoots extraRoots) {
  /** Takes nothing from the environment, and sends every request through {@code proxy}. */
  public FetchSettings(
      String userAgent,
      Duration timeout,
      Optional<Integer> ratePerHost,
      Optional<URI> proxy,
      Optional<String> authorities) {
    this(userAgent, timeout, ratePerHost, proxy, authorities, ProxyRules.NONE, ExtraRoots.NONE);
  }

  public FetchSettings(String userAgent, Duration timeout) {
    this(userAgent, timeout, Optional.empty(), Optional.empty(), Optional.empty());
  }

  /**
   * The proxy through which to reach a server, if any.
   *
   * @throws FetchException if the variable that applies does not name a proxy
   */
  @Internal
  public Optional<ProxyServer> proxyFor(String scheme, String host, int port) {
    return proxyRules.choose(proxy, new Endpoint(scheme, host, port));
  }
}
