package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as people write them: {@code 200ms}, {@code 1h30m}, {@code 5 minutes}. */
@Internal
public final class Durations {
  private static final Pattern PART =
      Pattern.compile(
          "\\G([0-9]{1,12}(?:\\.[0-9]{1,3})?|\\.[0-9]{1,3}) ?([A-Za-z]+)(?:,? and |, | )?");
  private static final Duration LONGEST = Duration.ofDays(3650);

  private Durations() {}

  /** Reads a positive duration. */
  public static Duration parse(String text) throws MalformedException {
    String plain = PastedText.plainSpaces(text);
    if (plain.matches("[0-9]{1,12}")) {
      throw refusal(text, ": it has no unit; write %1$ss or %1$sm".formatted(plain));
    }
    double millis = plain.matches("(?i)P.*") ? iso(text, plain) : sumOfParts(text, plain);
    if (millis < 1 || millis > (double) LONGEST.toMillis()) {
      throw refusal(text, " from 1ms to " + LONGEST.toDays() + "d");
    }
    return Duration.ofMillis(Math.round(millis));
  }

  /** Reads a time, or a date for its midnight. With no zone, it is in UTC. */
  public static Instant time(String text) throws MalformedException {
    return TypedTime.parse(text).instant();
  }

  private static double iso(String text, String plain) throws MalformedException {
    try {
      return (double) Duration.parse(plain).toMillis();
    } catch (DateTimeParseException | ArithmeticException e) {
      throw unreadable(text);
    }
  }

  private static double sumOfParts(String text, String plain) throws MalformedException {
    Matcher part = PART.matcher(plain);
    double millis = 0;
    int end = 0;
    while (part.find()) {
      millis += Double.parseDouble(part.group(1)) * (double) unit(text, part.group(2)).toMillis();
      end = part.end();
    }
    if (end == 0 || end != plain.length()) {
      throw unreadable(text);
    }
    return millis;
  }

  private static Duration unit(String text, String name) throws MalformedException {
    if (name.equals("M")) {
      throw refusal(text, ": M could be minutes or months; write m, or a number of days");
    }
    return switch (name.toLowerCase(Locale.ROOT)) {
      case "ms", "msec", "msecs", "millis", "millisecond", "milliseconds" -> Duration.ofMillis(1);
      case "s", "sec", "secs", "second", "seconds" -> Duration.ofSeconds(1);
      case "m", "min", "mins", "minute", "minutes" -> Duration.ofMinutes(1);
      case "h", "hr", "hrs", "hour", "hours" -> Duration.ofHours(1);
      case "d", "day", "days" -> Duration.ofDays(1);
      case "w", "wk", "wks", "week", "weeks" -> Duration.ofDays(7);
      case "y", "yr", "yrs", "year", "years" -> Duration.ofDays(365);
      case "mo", "month", "months" ->
          throw refusal(text, ": months differ in length; write a number of days, such as 30d");
      default -> throw unreadable(text);
    };
  }

  private static MalformedException unreadable(String text) {
    return refusal(text, ", such as 200ms, 30s, 5m or 1h");
  }

  private static MalformedException refusal(String text, String why) {
    return new MalformedException(Text.quote(text) + " is not a length of time" + why);
  }
}
