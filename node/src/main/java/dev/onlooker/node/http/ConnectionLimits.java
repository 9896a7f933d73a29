package dev.onlooker.node.http;

import io.vertx.core.http.HttpConnection;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Bounds one event loop's connections, and ends those that get no request across. An idle timeout
 * cannot: a sender can drip its headers for ever.
 */
final class ConnectionLimits {
  /**
   * @param first how long a new connection has for the headers of its first request
   * @param next how long it then has from each request to the next
   * @param body how long a request's body has to arrive
   */
  record Bounds(int most, Duration first, Duration next, Duration body) {
    static final Bounds USUAL =
        new Bounds(8192, Duration.ofSeconds(20), Duration.ofMinutes(2), Duration.ofSeconds(30));
  }

  private final Bounds bounds;

  /** Each with the time since when it has been quiet, longest first. */
  private final Map<HttpConnection, Long> unused = new LinkedHashMap<>();

  private final Map<HttpConnection, Long> used = new LinkedHashMap<>();

  ConnectionLimits(Bounds bounds) {
    this.bounds = bounds;
  }

  /** At the bound, a newcomer takes the place of the one that has been of least use. */
  void opened(HttpConnection connection) {
    if (unused.size() + used.size() >= bounds.most) {
      end((unused.size() > used.size() ? unused : used).keySet().iterator().next());
    }
    unused.put(connection.closeHandler(none -> forget(connection)), System.nanoTime());
  }

  void requested(HttpConnection connection) {
    if (forget(connection)) {
      used.put(connection, System.nanoTime());
    }
  }

  void endTheQuiet() {
    endOlder(unused, bounds.first);
    endOlder(used, bounds.next);
  }

  private void endOlder(Map<HttpConnection, Long> since, Duration allowed) {
    long now = System.nanoTime();
    since.entrySet().stream()
        .takeWhile(quiet -> now - quiet.getValue() > allowed.toNanos())
        .map(Map.Entry::getKey)
        .toList()
        .forEach(this::end);
  }

  private void end(HttpConnection connection) {
    forget(connection);
    connection.close();
  }

  private boolean forget(HttpConnection connection) {
    return used.remove(connection) != null || unused.remove(connection) != null;
  }
}
