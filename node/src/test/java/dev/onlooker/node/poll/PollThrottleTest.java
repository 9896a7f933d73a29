package dev.onlooker.node.poll;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Node;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class PollThrottleTest {
  @Test
  void pollsBeyondItsPlacesWaitButPollsThatHangDoNotHoldThemForEver() {
    Vertx vertx = Node.newVertx();
    try {
      var throttle = new PollThrottle();
      var started = new AtomicInteger();
      var atOnce = new CompletableFuture<Integer>();
      vertx.runOnContext(
          none -> {
            for (int i = 0; i < PollThrottle.PLACES + 5; i++) {
              throttle.inTurn(
                  () -> {
                    started.incrementAndGet();
                    return Promise.promise().future();
                  });
            }
            atOnce.complete(started.get());
          });

      assertThat(atOnce.join()).isEqualTo(PollThrottle.PLACES);
      Api.eventually(() -> assertThat(started).hasValue(PollThrottle.PLACES + 5));
    } finally {
      vertx.close().await();
    }
  }
}
