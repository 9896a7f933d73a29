package dev.onlooker.node.cli;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.Node;
import io.vertx.core.Vertx;

/** What a command needs to make requests of its own. */
record Web(Vertx vertx, Fetcher fetcher) implements AutoCloseable {
  Web(FetchSettings settings) {
    this(Node.newVertx(), settings);
  }

  private Web(Vertx vertx, FetchSettings settings) {
    this(vertx, new Fetcher(vertx, settings));
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
