package dev.onlooker.node.config;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Times, and lengths of time as people write them: {@code 200ms}, {@code 30s}, {@code 1h30m}. */
@Internal
public final class Durations {
  private static final Pattern PART =
      Pattern.compile("\\G *([0-9]{1,12}(?:\\.[0-9]{1,3})?) *(ms|s|m|h|d)");
  private static final Map<String, Long> MILLIS =
      Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
  private static final Duration LONGEST = Duration.ofDays(3650);

  private Durations() {}

  /** Reads a positive duration. */
  public static Duration parse(String text) throws MalformedException {
    Matcher part = PART.matcher(text);
    double millis = 0;
    int end = 0;
    while (part.find()) {
      millis += Double.parseDouble(part.group(1)) * requireNonNull(MILLIS.get(part.group(2)));
      end = part.end();
    }
    if (end != text.length() || millis < 1 || millis > (double) LONGEST.toMillis()) {
      throw new MalformedException(
          Text.quote(text) + " is not a length of time, such as 200ms, 30s, 5m or 1h");
    }
    return Duration.ofMillis(Math.round(millis));
  }

  /** Reads a time, or a date for its midnight in UTC. */
  public static Instant time(String text) throws MalformedException {
    try {
      return Instant.parse(text.contains("T") ? text : text + "T00:00:00Z");
    } catch (DateTimeParseException e) {
      throw new MalformedException(
          Text.quote(text) + " is not a time, such as 2027-01-31 or 2027-01-31T12:00:00Z");
    }
  }
}
