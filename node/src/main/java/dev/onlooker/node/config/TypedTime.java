package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A date or a time as a person wrote it. With no zone it is in UTC, so that it means the same on
 * every machine.
 *
 * @param instant for a date alone, its midnight
 */
@Internal
public record TypedTime(Instant instant, boolean isDateOnly, boolean hasZone) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?i)(?<date>.+?)(?:(?:T|,? )(?<clock>[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?)"
              + "(?: ?(?<half>[AP]M)\\b)? ?(?<zone>.*))?");
  private static final Pattern YEAR_FIRST =
      Pattern.compile("([0-9]{4})([-/.])([0-9]{1,2})\\2([0-9]{1,2})");
  private static final Pattern YEAR_LAST =
      Pattern.compile("([0-9]{1,2})([-/.])([0-9]{1,2})\\2([0-9]{4})");
  private static final Pattern DAY_FIRST =
      Pattern.compile("(?<day>[0-9]{1,2})[ -](?<month>[A-Za-z]{3,9})[ -](?<year>[0-9]{4})");
  private static final Pattern MONTH_FIRST =
      Pattern.compile("(?<month>[A-Za-z]{3,9}) (?<day>[0-9]{1,2}),? (?<year>[0-9]{4})");

  public static TypedTime parse(String text) throws MalformedException {
    try {
      return new TypedTime(Instant.parse(text), false, true);
    } catch (DateTimeParseException notExact) {
      try {
        return loosely(PastedText.plainSpaces(Text.clip(text, 100)).replaceAll("\\p{Pd}", "-"));
      } catch (DateTimeException e) {
        throw new MalformedException(
            Text.quote(text)
                + " is not a time, such as 2027-01-31 or 2027-01-31T12:00:00Z: "
                + e.getMessage());
      }
    }
  }

  private static TypedTime loosely(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new DateTimeException("it is empty");
    }
    LocalDate date = date(parts.group("date"));
    if (parts.group("clock") == null) {
      return new TypedTime(date.atStartOfDay().toInstant(ZoneOffset.UTC), true, false);
    }
    LocalTime clock = clock(parts.group("clock"));
    if (parts.group("half") != null) {
      boolean afternoon = parts.group("half").equalsIgnoreCase("PM");
      if (clock.getHour() > 12 && !afternoon) {
        throw new DateTimeException("that hour is not in the morning");
      }
      clock = clock.withHour(clock.getHour() % 12 + (afternoon ? 12 : 0));
    }
    String zone = parts.group("zone");
    return new TypedTime(date.atTime(clock).atZone(zone(zone)).toInstant(), false, !zone.isEmpty());
  }

  private static LocalDate date(String text) {
    Matcher numbers = YEAR_FIRST.matcher(text);
    if (numbers.matches()) {
      return date(numbers.group(1), Integer.parseInt(numbers.group(3)), numbers.group(4));
    }
    Matcher either = YEAR_LAST.matcher(text);
    if (either.matches()) {
      int first = Integer.parseInt(either.group(1));
      int second = Integer.parseInt(either.group(3));
      if (first != second && Math.max(first, second) <= 12) {
        throw new DateTimeException("either number could be the month, so write the year first");
      }
      return date(either.group(4), Math.min(first, second), either.group(first > second ? 1 : 3));
    }
    Matcher named =
        Stream.of(DAY_FIRST.matcher(text), MONTH_FIRST.matcher(text))
            .filter(Matcher::matches)
            .findAny()
            .orElseThrow(() -> new DateTimeException("write the year, then the month and the day"));
    String name = named.group("month").toUpperCase(Locale.ROOT);
    Month month =
        Stream.of(Month.values())
            .filter(known -> known.name().startsWith(name))
            .findAny()
            .orElseThrow(() -> new DateTimeException("write the month as a number"));
    return date(named.group("year"), month.getValue(), named.group("day"));
  }

  private static LocalDate date(String year, int month, String day) {
    try {
      return LocalDate.of(Integer.parseInt(year), month, Integer.parseInt(day));
    } catch (DateTimeException e) {
      throw new DateTimeException("there is no such day", e);
    }
  }

  private static LocalTime clock(String text) {
    try {
      return LocalTime.parse((text.charAt(1) == ':' ? "0" : "") + text.replace(',', '.'));
    } catch (DateTimeException e) {
      throw new DateTimeException("there is no such time of day", e);
    }
  }

  private static ZoneId zone(String text) {
    try {
      if (text.contains("/")) {
        return ZoneId.of(text);
      }
      String offset = text.replaceFirst("(?i)^(Z|UTC|GMT)| UTC$", "");
      return offset.isEmpty() ? ZoneOffset.UTC : ZoneOffset.of(offset);
    } catch (DateTimeException e) {
      // Abbreviations are not unique: IST is the time of India, of Ireland and of Israel.
      throw new DateTimeException(
          "write the zone as Z, an offset such as +01:00, or a name such as Europe/Paris", e);
    }
  }
}
