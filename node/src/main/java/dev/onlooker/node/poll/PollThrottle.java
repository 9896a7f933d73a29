package dev.onlooker.node.poll;

import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Timer;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;

/**
 * Bounds the polls that are under way. Without it, a node that falls behind starts ever more, until
 * they time out and healthy logs take the blame. For use on one event loop.
 */
final class PollThrottle {
  static final int PLACES = 128;

  /** A poll that takes longer is waiting for its log, and must not keep others waiting too. */
  private static final Duration LONGEST_STAY = Duration.ofSeconds(1);

  /** Each log is here at most once. */
  private final Deque<Supplier<Future<?>>> waiting = new ArrayDeque<>();

  private int taken;

  void inTurn(Supplier<Future<?>> poll) {
    waiting.add(poll);
    startMore();
  }

  private void startMore() {
    Context loop = Vertx.currentContext();
    while (taken < PLACES && !waiting.isEmpty()) {
      taken++;
      Timer stay = loop.owner().timer(LONGEST_STAY.toMillis());
      stay.onComplete(
          over ->
              loop.runOnContext(
                  none -> {
                    taken--;
                    startMore();
                  }));
      waiting.remove().get().onComplete(done -> stay.cancel());
    }
  }
}
