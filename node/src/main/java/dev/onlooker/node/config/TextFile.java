package dev.onlooker.node.config;

import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Reads a file as an editor or a shell may have saved it: UTF-8 or UTF-16, with any line ending.
 */
@Internal
public final class TextFile {
  private TextFile() {}

  /** The bytes of a file, or of standard input for {@code -}. */
  public static byte[] readBytes(Path file, int limit) throws MalformedException {
    try (InputStream in = file.toString().equals("-") ? System.in : Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(limit + 1);
      if (bytes.length > limit) {
        throw new MalformedException("it is over the limit of " + limit / 1024 + " KiB");
      }
      return bytes;
    } catch (IOException e) {
      throw new ConfigException("cannot read " + file + ": " + DurableFiles.reason(e));
    }
  }

  public static String read(Path file, int limit) throws MalformedException {
    return decode(readBytes(file, limit));
  }

  /** The text, with no byte-order mark and with LF line endings. */
  public static String decode(byte[] bytes) throws MalformedException {
    Charset charset = Text.charsetOf(bytes);
    String text = new String(bytes, charset);
    // Only a file that may be faulty pays for a second, strict decoding: a list can be 128 MiB.
    if (text.indexOf('\uFFFD') >= 0) {
      requireValid(bytes, charset);
    }
    return withLf(text).replaceFirst("^\uFEFF+", "");
  }

  private static String withLf(String text) {
    return text.replace("\r\n", "\n").replace('\r', '\n');
  }

  private static void requireValid(byte[] bytes, Charset charset) throws MalformedException {
    CharBuffer decoded = CharBuffer.allocate(bytes.length);
    if (charset.newDecoder().decode(ByteBuffer.wrap(bytes), decoded, true).isError()) {
      long line = 1 + withLf(decoded.flip().toString()).chars().filter(c -> c == '\n').count();
      throw new MalformedException(
          "line " + line + " is not valid " + charset + "; save the file as UTF-8");
    }
  }
}
