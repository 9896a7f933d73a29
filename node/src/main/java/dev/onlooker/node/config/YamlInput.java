package dev.onlooker.node.config;

import java.io.Reader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Text on its way to the YAML parser. It mends spacing that nobody can see, and bounds the number
 * of values and the length of one on one line, for which the parser needs quadratic time.
 */
final class YamlInput extends Reader {
  private static final int LONGEST_VALUE = 1 << 20;
  private static final int HEAP_PER_VALUE = 160;

  /** Quoted text, which stays as it is, or a run of spaces. */
  private static final Pattern SPACES = Pattern.compile("\"[^\"\\n]*+\"|'[^'\\n]*+'|(\\h++)");

  private final String source;
  private final String text;
  private int position;
  private int valueStart;
  private int line = 1;
  private long roomForValues = Runtime.getRuntime().maxMemory() / HEAP_PER_VALUE;

  YamlInput(String source, String text) {
    this.source = source;
    // YAML refuses a tab on an otherwise blank line.
    this.text = withPlainSpaces(text).replaceAll("(?m)(?<![ \t])[ \t]++$", "");
  }

  /** A no-break space between two words may be meant. Beside YAML's own marks it never is. */
  private static String withPlainSpaces(String text) {
    if (text.chars().noneMatch(YamlInput::isOddSpace)) {
      return text;
    }
    char[] mended = text.toCharArray();
    Matcher spaces = SPACES.matcher(text);
    while (spaces.find()) {
      int start = spaces.start();
      int end = spaces.end();
      if (spaces.group(1) != null
          && (start == 0
              || end == text.length()
              || "\n:-,[{".indexOf(text.charAt(start - 1)) >= 0
              || "\n:#]}".indexOf(text.charAt(end)) >= 0)) {
        for (int i = start; i < end; i++) {
          mended[i] = isOddSpace(mended[i]) ? ' ' : mended[i];
        }
      }
    }
    return new String(mended);
  }

  private static boolean isOddSpace(int c) {
    return c > 127 && Character.getType(c) == Character.SPACE_SEPARATOR;
  }

  void valueEnded() {
    if (--roomForValues < 0) {
      throw new ConfigException(
          source + ": it has more values than the limit that this Java heap allows (-Xmx)");
    }
    valueStart = position;
  }

  @Override
  public int read(char[] buffer, int offset, int length) {
    if (position == text.length()) {
      return -1;
    }
    int count = Math.min(length, text.length() - position);
    for (int i = 0; i < count; i++) {
      buffer[offset + i] = text.charAt(position++);
      if (buffer[offset + i] == '\n') {
        line++;
        valueStart = position;
      }
    }
    if (position - valueStart > LONGEST_VALUE) {
      throw new ConfigException(
          source + ":" + line + ": a value or a comment is over the limit of 1 MiB");
    }
    return count;
  }

  @Override
  public void close() {}
}
