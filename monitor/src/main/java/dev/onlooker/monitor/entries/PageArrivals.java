package dev.onlooker.monitor.entries;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Says when a stream's pages have stopped coming, so that a batch goes on with those that it has.
 * It goes by the host's own pace: under a tight rate limit, small batches would spend it on proofs.
 */
final class PageArrivals {
  private static final long SHORTEST_WAIT = TimeUnit.SECONDS.toNanos(1);
  private static final long LONGEST_WAIT = TimeUnit.SECONDS.toNanos(60);

  private final LongSupplier nanos;
  private long last;
  private long usualGap;

  PageArrivals(LongSupplier nanos) {
    this.nanos = nanos;
    this.last = nanos.getAsLong();
  }

  void arrived() {
    long now = nanos.getAsLong();
    usualGap += (now - last - usualGap) / 4;
    last = now;
  }

  boolean haveStopped() {
    long wait = Math.max(SHORTEST_WAIT, Math.min(LONGEST_WAIT, 4 * usualGap));
    return nanos.getAsLong() - last >= wait;
  }
}
