package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What web pages, chat programs and word processors do to text: no-break spaces, curly quotation
 * marks, long dashes and characters with no width. This undoes them, or names them as a cause.
 */
@Internal
public final class PastedText {
  private static final String QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb";
  private static final Pattern QUOTED =
      Pattern.compile("[" + QUOTES + "]([^" + QUOTES + "]*+)[" + QUOTES + "]");

  private PastedText() {}

  /** The text without the curly quotation marks around it, or odd spaces at its ends. */
  public static String unwrap(String text) {
    if (text.isEmpty() || (text.charAt(0) < 128 && text.charAt(text.length() - 1) < 128)) {
      return text;
    }
    String trimmed = trim(text);
    Matcher quoted = QUOTED.matcher(trimmed);
    return quoted.matches() ? trim(quoted.group(1)) : trimmed;
  }

  /** The text with every kind of space made a plain one, and none at its ends. */
  public static String plainSpaces(String text) {
    return text.replaceAll("\\p{Cf}", "").replaceAll("[\\s\\p{Z}]+", " ").strip();
  }

  /** The end of a message that names the first such character, or nothing if there is none. */
  public static String blame(String subject, String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      String kind = c < 128 ? "" : kindOf(c);
      if (!kind.isEmpty()) {
        return String.format(
            Locale.ROOT, "; %s has %s (U+%04X), so type it again", subject, kind, (int) c);
      }
    }
    return "";
  }

  private static String kindOf(char c) {
    if (QUOTES.indexOf(c) >= 0) {
      return "a curly quotation mark";
    }
    return switch (Character.getType(c)) {
      case Character.SPACE_SEPARATOR ->
          Character.isWhitespace(c) ? "an unusual space" : "a no-break space";
      case Character.FORMAT -> "an invisible character";
      case Character.DASH_PUNCTUATION -> "a dash that is not a plain hyphen";
      default -> "";
    };
  }

  private static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isBlank(text.charAt(start))) {
      start++;
    }
    while (start < end && isBlank(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  private static boolean isBlank(char c) {
    return Character.isSpaceChar(c) || Character.getType(c) == Character.FORMAT;
  }
}
