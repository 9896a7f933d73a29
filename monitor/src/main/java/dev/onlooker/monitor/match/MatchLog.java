package dev.onlooker.monitor.match;

import java.time.Duration;
import java.time.Instant;
import java.util.function.Consumer;

/** Writes a log line for each new match, up to a number in a minute, and then counts the rest. */
final class MatchLog {
  static final int LINES_A_MINUTE = 60;
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private final Consumer<String> lines;
  private final String noun;
  private Instant since = Instant.EPOCH;
  private long seen;

  /** {@code noun} says what sort of match it logs. */
  MatchLog(String noun, Consumer<String> lines) {
    this.noun = noun;
    this.lines = lines;
  }

  synchronized void add(Match match, Instant now) {
    tick(now);
    if (seen == 0) {
      since = now;
    }
    if (++seen <= LINES_A_MINUTE) {
      lines.accept(noun + ": " + MatchNotices.summaryOf(match));
    }
  }

  synchronized void tick(Instant now) {
    if (Duration.between(since, now).abs().compareTo(MINUTE) >= 0) {
      if (seen > LINES_A_MINUTE) {
        lines.accept(
            "%s: %d more in that minute; \"onlooker matches\" lists them"
                .formatted(noun, seen - LINES_A_MINUTE));
      }
      seen = 0;
    }
  }
}
