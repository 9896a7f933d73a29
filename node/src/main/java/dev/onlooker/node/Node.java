package dev.onlooker.node;

import dev.onlooker.node.config.Config;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Failures;
import io.vertx.core.Vertx;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A witness and monitor node. While its database is down at the start, it answers 503. */
public final class Node implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final Duration BETWEEN_TRIES = Duration.ofSeconds(1);

  private final RunningNode.Inputs inputs;
  private final CompletableFuture<RunningNode> running = new CompletableFuture<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final URI url;
  private final Optional<URI> adminUrl;
  private volatile String outage = "";

  private Node(RunningNode.Inputs inputs) {
    this.inputs = inputs;
    Optional<RunningNode> started = tryToStart(BoundPorts.NONE, () -> {});
    if (started.isPresent()) {
      running.complete(started.get());
      url = started.get().url;
      adminUrl = started.get().adminUrl;
      return;
    }
    Config config = inputs.configuration().get();
    var listeners = new OutageListeners(config, BoundPorts.NONE, () -> outage);
    url = listeners.url;
    adminUrl = listeners.adminUrl;
    LOG.info("{} answers 503 at {} until its store is back", config.name(), url);
    new Thread(() -> keepTrying(config, listeners), "onlooker-start").start();
  }

  /** Empty if the database is away. */
  private Optional<RunningNode> tryToStart(BoundPorts ports, Runnable beforeListening) {
    try {
      return Optional.of(RunningNode.start(inputs, ports, beforeListening));
    } catch (RuntimeException e) {
      if (!(Failures.unwrap(e) instanceof StoreException.Unavailable away)) {
        throw e;
      }
      String cause = String.valueOf(away.getMessage());
      if (!cause.equals(outage)) {
        LOG.warn("{}", cause);
      }
      outage = cause;
      return Optional.empty();
    }
  }

  private void keepTrying(Config config, OutageListeners first) {
    var ports = new BoundPorts(Optional.of(url), adminUrl);
    OutageListeners listeners = first;
    try {
      while (!running.isDone() && !closed.await(BETWEEN_TRIES.toMillis(), TimeUnit.MILLISECONDS)) {
        tryToStart(ports, listeners::close).ifPresent(running::complete);
        if (!running.isDone() && listeners.isClosed()) {
          listeners = new OutageListeners(config, ports, () -> outage);
        }
      }
      listeners.close();
      running.cancel(false);
    } catch (InterruptedException | RuntimeException e) {
      listeners.close();
      running.completeExceptionally(e);
    }
  }

  /**
   * Returns once the node is listening. It opens a database that is down, joins its cluster and
   * asks its peers meanwhile: see {@link #ready}.
   *
   * @param configuration is asked now, and again at each {@link #reload}
   * @throws StoreException if its data folder does not open
   * @throws StartException if it cannot listen
   */
  public static Node start(Supplier<Config> configuration, Clock clock) {
    return start(configuration, clock, System::nanoTime);
  }

  static Node start(Supplier<Config> configuration, Clock clock, LongSupplier nanos) {
    return start(new RunningNode.Inputs(configuration, clock, nanos, Recovery.PATIENCE));
  }

  static Node start(RunningNode.Inputs inputs) {
    return new Node(inputs);
  }

  /** A Vert.x that leaves no cache folder behind. */
  public static Vertx newVertx() {
    return Threads.start();
  }

  /**
   * Completes once the store is open, the cluster is joined, and the node either signs or has found
   * that it must wait. It fails if a database that was down turns out not to be usable.
   */
  public CompletableFuture<Void> ready() {
    return running.thenCompose(node -> node.ready);
  }

  /** Takes up the configuration's logs and lists as they are now. */
  public CompletableFuture<Void> reload() {
    return running.thenCompose(node -> node.core.catalog.reload());
  }

  /** The public listener, with the port that it really has. */
  public URI url() {
    return url;
  }

  /** The same for the admin listener. */
  public Optional<URI> adminUrl() {
    return adminUrl;
  }

  /** For tests that stall the store. */
  Database database() {
    return running.join().core.data.database();
  }

  /** Stops polling and gossip, finishes the requests under way and closes the store. */
  @Override
  public void close() {
    closed.countDown();
    running
        .handle((node, neverStarted) -> Optional.ofNullable(node))
        .join()
        .ifPresent(RunningNode::close);
  }
}
