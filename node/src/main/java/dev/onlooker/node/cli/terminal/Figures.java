package dev.onlooker.node.cli.terminal;

import java.time.Duration;
import java.util.Locale;

/** Rates and lengths of time, rounded to what a person takes in at a glance. */
public final class Figures {
  private Figures() {}

  /** Such as "0.2/s" or "23000/s". */
  public static String rate(double perSecond) {
    boolean isSlow = perSecond > 0 && perSecond < 10;
    return String.format(Locale.ROOT, isSlow ? "%.1f/s" : "%.0f/s", perSecond);
  }

  /** Its two largest units, such as "45s", "3m 20s" or "2d 4h". */
  public static String duration(Duration length) {
    if (length.toDays() > 0) {
      return length.toDays() + "d " + length.toHoursPart() + "h";
    }
    if (length.toHours() > 0) {
      return length.toHours() + "h " + length.toMinutesPart() + "m";
    }
    return (length.toMinutes() > 0 ? length.toMinutes() + "m " : "") + length.toSecondsPart() + "s";
  }
}
