package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;

/** Makes text fit a service's field. */
final class Truncation {
  private static final String MORE = "...";

  private Truncation() {}

  /** Services do not say how they count characters, so this counts bytes, which is never fewer. */
  static String within(int limit, String text) {
    if (text.getBytes(UTF_8).length <= limit) {
      return text;
    }
    CharBuffer rest = CharBuffer.wrap(text);
    UTF_8.newEncoder().encode(rest, ByteBuffer.allocate(limit - MORE.length()), true);
    return text.substring(0, rest.position()) + MORE;
  }

  /** With these three escaped, text can be neither HTML nor one of Slack's mentions or links. */
  static String escaped(int limit, String text) {
    return within(limit, text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"));
  }
}
