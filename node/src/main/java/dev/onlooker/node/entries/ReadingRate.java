package dev.onlooker.node.entries;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.ToLongFunction;

/** How fast a log is read and how fast it grows, of late. Times are in nanoseconds. */
final class ReadingRate {
  private static final int SAMPLES = 60;
  private static final int HEADS = 10;
  private static final double NANOS_PER_SECOND = 1e9;

  /** {@code busy} is all the time so far in which there was something to read. */
  private record Sample(long at, long count, long busy, boolean wasBehind) {}

  private record Growth(long at, long size) {}

  private final Deque<Sample> samples = new ArrayDeque<>();
  private final Deque<Growth> heads = new ArrayDeque<>();

  /** Takes a count that grows with each entry read, and the size of the log. */
  void sample(long now, long count, long size, boolean isBehind) {
    Sample last = samples.peekLast();
    long busy = last == null ? 0 : last.busy;
    if (last != null && (last.wasBehind || count > last.count)) {
      busy += now - last.at;
    }
    keep(samples, new Sample(now, count, busy, isBehind), SAMPLES);
    if (heads.isEmpty() || heads.getLast().size != size) {
      keep(heads, new Growth(now, size), HEADS);
    }
  }

  private static <T> void keep(Deque<T> recent, T newest, int most) {
    recent.addLast(newest);
    if (recent.size() > most) {
      recent.removeFirst();
    }
  }

  double perSecond() {
    return rateOver(Sample::at);
  }

  /** Empty while the log grows as fast as it is read. */
  Optional<Duration> timeToRead(long behind) {
    if (behind == 0) {
      return Optional.of(Duration.ZERO);
    }
    // A reader that keeps up reads only as fast as the log grows, so its idle time must not count.
    double gain = rateOver(Sample::busy) - growth();
    return gain > 0
        ? Optional.of(
            Duration.ofSeconds((long) Math.ceil(Math.min(behind / gain, Integer.MAX_VALUE))))
        : Optional.empty();
  }

  private double rateOver(ToLongFunction<Sample> time) {
    if (samples.isEmpty()) {
      return 0;
    }
    Sample first = samples.getFirst();
    Sample last = samples.getLast();
    return perSecond(last.count - first.count, time.applyAsLong(last) - time.applyAsLong(first));
  }

  /** The first head may be from before a restart, so the step from it took longer than it seems. */
  private double growth() {
    if (heads.size() < 3) {
      return 0;
    }
    Growth from = List.copyOf(heads).get(1);
    return perSecond(heads.getLast().size - from.size, samples.getLast().at - from.at);
  }

  private static double perSecond(long count, long nanos) {
    return nanos <= 0 ? 0 : Math.max(0, count) * NANOS_PER_SECOND / nanos;
  }
}
