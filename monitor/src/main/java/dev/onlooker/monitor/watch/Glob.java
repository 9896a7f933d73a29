package dev.onlooker.monitor.watch;

import java.util.List;

/** A pattern for a whole text, in which each {@code *} stands for any run of characters. */
final class Glob {
  private Glob() {}

  /** The runs between its stars. */
  static List<String> parts(String pattern) {
    return List.of(pattern.split("\\*", -1));
  }

  /** The earliest place for each part leaves the most room for the rest, so nothing is retried. */
  static boolean matches(String pattern, String text) {
    if (pattern.indexOf('*') < 0) {
      return pattern.equals(text);
    }
    List<String> parts = parts(pattern);
    if (!text.startsWith(parts.get(0))) {
      return false;
    }
    int from = parts.get(0).length();
    for (String part : parts.subList(1, parts.size() - 1)) {
      int at = text.indexOf(part, from);
      if (at < 0) {
        return false;
      }
      from = at + part.length();
    }
    String last = parts.get(parts.size() - 1);
    return text.length() - last.length() >= from && text.endsWith(last);
  }
}
