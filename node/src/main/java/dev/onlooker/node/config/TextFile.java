package dev.onlooker.node.config;

import dev.onlooker.witness.store.DurableFiles;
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
    CharBuffer decoded = CharBuffer.allocate(bytes.length);
    boolean failed = charset.newDecoder().decode(ByteBuffer.wrap(bytes), decoded, true).isError();
    String text = decoded.flip().toString().replace("\r\n", "\n").replace('\r', '\n');
    if (failed) {
      long line = 1 + text.chars().filter(c -> c == '\n').count();
      throw new MalformedException(
          "line " + line + " is not valid " + charset + "; save the file as UTF-8");
    }
    return text.replaceFirst("^\uFEFF+", "");
  }
}
