package dev.onlooker.monitor.alert;

import dev.onlooker.monitor.fetch.Fetcher;
import io.vertx.core.Future;

/** Somewhere that alerts are sent. Its settings may be secret, so no failure quotes them. */
public interface Channel {
  /** Names it in the outbox and in log lines. */
  String name();

  /** Succeeds once the other side has taken the alert. */
  Future<Void> send(Alert alert, Fetcher http);
}
