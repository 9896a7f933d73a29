package dev.onlooker.witness.wire;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;

/** Reads text from strangers strictly, and shows it harmlessly. */
@Internal
public final class Text {
  private static final int QUOTED_LENGTH = 120;

  private Text() {}

  /** Decodes UTF-8, refusing what a lenient decoder would replace. */
  public static String utf8(byte[] bytes, String what) throws MalformedException {
    String lenient = new String(bytes, UTF_8);
    if (lenient.indexOf('\uFFFD') < 0) {
      return lenient;
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new MalformedException(what + " is not valid UTF-8");
    }
  }

  /** The first {@code most} lines. Only LF ends one, and the last needs none. */
  public static List<String> lines(String text, int most) {
    var lines = new ArrayList<String>();
    for (int start = 0; start < text.length() && lines.size() < most; ) {
      int newline = text.indexOf('\n', start);
      int end = newline < 0 ? text.length() : newline;
      lines.add(text.substring(start, end));
      start = end + 1;
    }
    return lines;
  }

  /** Parses a tree size: a decimal up to 2^63 - 1, with no sign and no leading zero. */
  public static long size(String text, String what) throws MalformedException {
    boolean plain = text.length() == 1 || (text.length() > 1 && text.charAt(0) != '0');
    for (int i = 0; i < text.length() && plain; i++) {
      plain = text.charAt(i) >= '0' && text.charAt(i) <= '9';
    }
    if (!plain) {
      throw new MalformedException(what + " is not a plain decimal number: " + quote(text));
    }
    try {
      return Long.parseLong(text);
    } catch (NumberFormatException e) {
      throw new MalformedException(what + " is over the limit of 2^63 - 1: " + quote(text));
    }
  }

  /** Parses an RFC 3339 time. */
  public static Instant time(String text, String what) throws MalformedException {
    try {
      return OffsetDateTime.parse(text).toInstant();
    } catch (DateTimeParseException e) {
      throw new MalformedException(what + " is not an RFC 3339 time: " + quote(text));
    }
  }

  /** A short, escaped excerpt in quotation marks, for an error message. */
  public static String quote(String text) {
    // A no-break space would look like a plain one, and hide why two texts differ.
    return '"' + printable(clip(text, QUOTED_LENGTH)).replace("\u00a0", "\\u00a0") + '"';
  }

  /** The first {@code length} characters, with an ellipsis if there were more. */
  public static String clip(String text, int length) {
    return text.codePointCount(0, text.length()) <= length
        ? text
        : text.substring(0, text.offsetByCodePoints(0, length)) + "...";
  }

  /** Escapes whatever could start a new line, drive a terminal or reorder the text around it. */
  public static String printable(String text) {
    int plain = 0;
    while (plain < text.length() && text.charAt(plain) >= ' ' && text.charAt(plain) <= '~') {
      plain++;
    }
    return plain == text.length() ? text : escaped(text);
  }

  private static String escaped(String text) {
    var safe = new StringBuilder(text.length());
    for (int c : text.codePoints().toArray()) {
      switch (Character.getType(c)) {
        case Character.CONTROL,
            Character.FORMAT,
            Character.SURROGATE,
            Character.LINE_SEPARATOR,
            Character.PARAGRAPH_SEPARATOR ->
            safe.append(String.format("\\u%04x", c));
        default -> safe.appendCodePoint(c);
      }
    }
    return safe.toString();
  }

  /**
   * How a file that starts with these bytes is encoded. Without a mark, UTF-16 shows in the zero
   * byte of its first character.
   */
  public static Charset charsetOf(byte[] bytes) {
    int start = bytes.length < 2 ? -1 : ByteBuffer.wrap(bytes).getChar();
    if (start == 0xFEFF || (start > 0 && start <= 0x7F)) {
      return UTF_16BE;
    }
    return start == 0xFFFE || (start > 0 && (start & 0x80FF) == 0) ? UTF_16LE : UTF_8;
  }
}
