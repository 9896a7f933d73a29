package dev.onlooker.node;

import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.http.Listener;
import dev.onlooker.node.http.OutageRoutes;
import io.vertx.core.Vertx;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Holds a node's addresses while its database is down at the start, and answers 503 on them. */
final class OutageListeners implements AutoCloseable {
  private static final String IN_PUBLIC = "the witness's store is not working; try again later";

  final URI url;
  final Optional<URI> adminUrl;

  private final Vertx vertx = Node.newVertx();
  private boolean closed;

  /** {@code cause} names the database, so it is told on the admin listener only. */
  OutageListeners(Config config, BoundPorts ports, Supplier<String> cause) {
    try {
      var open = listener(ports.inPublic(config), () -> IN_PUBLIC);
      config.tls().ifPresent(open::withTls);
      url = Listeners.listen(open, "listen", config.listen(), 1);
      adminUrl =
          config
              .admin()
              .map(
                  admin ->
                      Listeners.listen(
                          listener(
                              ports.forOperators(admin),
                              () -> "the node is waiting for its store: " + cause.get()),
                          "admin.listen",
                          admin.listen(),
                          1));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private Listener listener(Address address, Supplier<String> why) {
    return new Listener(vertx, address, List.of(new OutageRoutes(why)));
  }

  boolean isClosed() {
    return closed;
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      vertx.close().await();
    }
  }
}
