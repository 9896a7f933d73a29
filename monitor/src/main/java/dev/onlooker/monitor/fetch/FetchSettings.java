package dev.onlooker.monitor.fetch;

import java.net.URI;
import java.time.Duration;
import java.util.Optional;

/**
 * How to talk to other servers.
 *
 * @param timeout for a whole request, from the name lookup to the last byte
 * @param ratePerHost requests a second; if empty, 10, with no limit on loopback
 * @param proxy an {@code http} or {@code socks5} URL
 * @param authorities PEM certificates to trust in place of the JDK's
 */
public record FetchSettings(
    String userAgent,
    Duration timeout,
    Optional<Integer> ratePerHost,
    Optional<URI> proxy,
    Optional<String> authorities) {
  public FetchSettings(String userAgent, Duration timeout) {
    this(userAgent, timeout, Optional.empty(), Optional.empty(), Optional.empty());
  }
}
