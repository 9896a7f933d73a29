package dev.onlooker.node.feature;

import dev.onlooker.monitor.fetch.Fetcher;
import io.vertx.core.VerticleBase;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.internal.VertxBootstrap;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/** A node's event loops and workers, and the HTTP client that runs on them. */
public final class EventLoops {
  private final Environment env;
  private final Vertx vertx;
  private final Fetcher fetcher;

  public EventLoops(Environment env) {
    this.env = env;
    Vertx started = newVertx();
    env.onStop(() -> started.close().await());
    vertx = started;
    fetcher = new Fetcher(vertx, env.config().http());
  }

  public Vertx vertx() {
    return vertx;
  }

  public Fetcher fetcher() {
    return fetcher;
  }

  /** Runs a verticle until the node stops. Blocks while it starts. */
  public void deploy(VerticleBase verticle) {
    String deployment = vertx.deployVerticle(verticle).await();
    env.onStop(() -> vertx.undeploy(deployment).await());
  }

  /** A Vert.x that leaves no cache folder behind, and prints no stack trace as it closes. */
  public static Vertx newVertx() {
    var noCacheFolder =
        new FileSystemOptions().setClassPathResolvingEnabled(false).setFileCachingEnabled(false);
    // The public builder has no way to choose the workers' executor.
    return VertxBootstrap.create()
        .options(new VertxOptions().setFileSystemOptions(noCacheFolder))
        .executorServiceFactory(
            (threads, usual, most) ->
                Executors.newFixedThreadPool(
                    most, task -> threads.newThread(() -> untilTheLoopsEnd(task))))
        .init()
        .vertx();
  }

  private static void untilTheLoopsEnd(Runnable worker) {
    try {
      worker.run();
    } catch (RejectedExecutionException stopped) {
      // Vert.x closes without waiting for its workers, so the last result has nowhere to go.
    }
  }
}
