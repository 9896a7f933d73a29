package dev.onlooker.node.cli.client;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.Node;
import io.vertx.core.Vertx;

/** A command's own HTTP client, with the threads that it runs on. */
public record OutboundHttp(Vertx vertx, Fetcher fetcher) implements AutoCloseable {
  public OutboundHttp(FetchSettings settings) {
    this(Node.newVertx(), settings);
  }

  private OutboundHttp(Vertx vertx, FetchSettings settings) {
    this(vertx, new Fetcher(vertx, settings));
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
