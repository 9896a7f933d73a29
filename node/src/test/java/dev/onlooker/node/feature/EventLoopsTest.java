package dev.onlooker.node.feature;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Vertx;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class EventLoopsTest {
  @Test
  void workThatOutlastsTheNodeEndsWithoutAStackTrace() throws Exception {
    Vertx vertx = EventLoops.newVertx();
    var worker = new CompletableFuture<Thread>();
    var closed = new CompletableFuture<Boolean>();
    var uncaught = new CompletableFuture<Throwable>();
    vertx
        .executeBlocking(
            () -> {
              Thread.currentThread().setUncaughtExceptionHandler((on, e) -> uncaught.complete(e));
              worker.complete(Thread.currentThread());
              return closed.join();
            },
            false)
        .onSuccess(result -> {});

    Thread working = worker.join();
    vertx.close().await();
    closed.complete(true);
    working.join();

    assertThat(uncaught).isNotDone();
  }
}
