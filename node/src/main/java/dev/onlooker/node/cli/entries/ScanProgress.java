package dev.onlooker.node.cli.entries;

import dev.onlooker.node.cli.terminal.Figures;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/** Draws a scan's progress bar. One thread uses it. */
final class ScanProgress {
  private static final int BAR = 16;

  /** Spans several pages of a slow log, and still follows a change of rate. */
  private static final Duration WINDOW = Duration.ofSeconds(30);

  private record Sample(long nanos, long position) {}

  private final long from;
  private final long to;
  private final Deque<Sample> recent = new ArrayDeque<>();

  ScanProgress(long from, long to, long nanos) {
    this.from = from;
    this.to = to;
    recent.add(new Sample(nanos, from));
  }

  /** It fits 80 columns for a log of billions, since a line that wraps cannot be drawn over. */
  String line(long position, long nanos) {
    while (recent.size() > 1 && nanos - recent.element().nanos > WINDOW.toNanos()) {
      recent.remove();
    }
    Sample oldest = recent.element();
    recent.add(new Sample(nanos, position));
    double perSecond = (position - oldest.position) * 1e9 / Math.max(1, nanos - oldest.nanos);
    double share = (position - from) / (double) Math.max(1, to - from);
    int filled = (int) (share * BAR);
    return "[%s%s] %s%%  %s of %s  %s"
        .formatted(
            "#".repeat(filled),
            ".".repeat(BAR - filled),
            (int) (share * 100),
            position,
            to,
            perSecond == 0 ? "waiting for the log" : outlook(to - position, perSecond));
  }

  private static String outlook(long left, double perSecond) {
    Duration time = Duration.ofSeconds((long) Math.ceil(left / perSecond));
    return Figures.rate(perSecond) + "  " + Figures.duration(time) + " left";
  }
}
