package dev.onlooker.monitor.entries.source;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Learns how many entries a log gives for one request. Some logs stop after so many, some at the
 * next multiple of so many, and any of them may stop sooner now and then.
 */
final class PageSize {
  private static final int REMEMBERED = 16;
  private static final int FIRST_PROBE = 4;
  private static final int RAREST_PROBE = 256;

  /** A page that was served. If it was short, the log chose its end. */
  private record Served(int length, long end, boolean wasShort) {}

  private final int most;
  private final Deque<Served> recent = new ArrayDeque<>();
  private int size;
  private int fullInARow;
  private int probeAfter = FIRST_PROBE;
  private boolean probing;

  PageSize(int most) {
    this.most = most;
    this.size = most;
  }

  synchronized int get() {
    return size;
  }

  synchronized void served(long start, int asked, int given) {
    if (recent.size() == REMEMBERED) {
      recent.removeFirst();
    }
    recent.add(new Served(given, start + given, given < asked));
    if (given < asked) {
      settleOn(likeliest());
    } else if (given >= size && size < most && (probing || ++fullInARow >= probeAfter)) {
      size = Math.min(most, 2 * size);
      probing = true;
    }
  }

  /** The log refused a request for this many, or its answer was too large. */
  synchronized void refused(int asked) {
    recent.removeIf(page -> page.length >= asked);
    settleOn(Math.min(size, Integer.highestOneBit(asked - 1)));
  }

  /** Whether the log has lately given this many at once. */
  synchronized boolean hasServed(int count) {
    return longest() >= count;
  }

  private void settleOn(int learnt) {
    if (probing) {
      probeAfter = Math.min(RAREST_PROBE, 2 * probeAfter);
    }
    probing = false;
    fullInARow = 0;
    size = learnt;
  }

  /** A log that cuts at multiples shows its size even in pages that began between two of them. */
  private int likeliest() {
    long step =
        recent.stream().filter(Served::wasShort).mapToLong(Served::end).reduce(0, PageSize::gcd);
    return step >= longest() && step <= most ? (int) step : longest();
  }

  private int longest() {
    return recent.stream().mapToInt(Served::length).max().orElse(0);
  }

  private static long gcd(long a, long b) {
    return b == 0 ? a : gcd(b, a % b);
  }
}
