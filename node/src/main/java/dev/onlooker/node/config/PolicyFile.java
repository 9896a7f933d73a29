package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A policy in a file that a person may have saved. */
@Internal
public final class PolicyFile {
  private static final int MAX_BYTES = 4 << 20;
  private static final Pattern AT_LINE = Pattern.compile("line ([0-9]+): (.*)", Pattern.DOTALL);

  private PolicyFile() {}

  public static Policy read(Path file) {
    String text = "";
    try {
      text = decode(TextFile.readBytes(file, MAX_BYTES));
      return Policy.parse(text);
    } catch (MalformedException e) {
      Matcher at = AT_LINE.matcher(String.valueOf(e.getMessage()));
      if (!at.matches()) {
        throw new ConfigException(file + ": " + e.getMessage());
      }
      String line = text.lines().skip(Long.parseLong(at.group(1)) - 1).findFirst().orElse("");
      throw new ConfigException(
          file + ":" + at.group(1) + ": " + at.group(2) + PastedText.blame("the line", line));
    }
  }

  /**
   * The format takes any byte above ASCII as it is. One that is not UTF-8 becomes a lone surrogate,
   * which no text decodes to, so that different names stay different.
   */
  private static String decode(byte[] bytes) {
    Charset charset = Text.charsetOf(bytes);
    if (!charset.equals(UTF_8)) {
      return withoutMark(new String(bytes, charset));
    }
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (Character.MIN_LOW_SURROGATE + (in.get() & 0xff)));
    }
    return withoutMark(out.flip().toString());
  }

  private static String withoutMark(String text) {
    return text.replaceFirst("^\uFEFF+", "");
  }
}
