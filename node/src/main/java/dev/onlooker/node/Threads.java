package dev.onlooker.node;

import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.internal.VertxBootstrap;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/** A node's event loops and workers. */
final class Threads {
  private Threads() {}

  static Vertx start() {
    var noCacheFolder =
        new FileSystemOptions().setClassPathResolvingEnabled(false).setFileCachingEnabled(false);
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
