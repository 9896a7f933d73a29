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
import java.nio.file.attribute.BasicFileAttributes;

/**
 * Reads a file as an editor or a shell may have saved it: UTF-8 or UTF-16, with any line ending.
 */
@Internal
public final class TextFile {
  /** Reading and decoding a file takes several times its size. */
  private static final int HEAP_PER_BYTE = 4;

  private TextFile() {}

  /**
   * The bytes of a file, or of standard input for {@code -}.
   *
   * @throws ConfigException naming the file, if it cannot be read or is over the limit
   */
  public static byte[] readBytes(Path file, int limit) throws MalformedException {
    boolean piped = file.toString().equals("-");
    String name = piped ? "standard input" : file.toString();
    int most = (int) Math.min(limit, Runtime.getRuntime().maxMemory() / HEAP_PER_BYTE);
    if (!piped) {
      refuseFolder(file);
    }
    try (InputStream in = piped ? System.in : Files.newInputStream(file)) {
      long size = !piped && Files.isRegularFile(file) ? Files.size(file) : 0;
      if (size <= most) {
        byte[] bytes = in.readNBytes(most);
        if (bytes.length < most || in.read() < 0) {
          return bytes;
        }
      }
      throw unreadable(
          name,
          size > limit || most == limit
              ? "it is over the limit of " + inUnits(limit)
              : "it is over the limit of " + inUnits(most) + " that this Java heap allows (-Xmx)");
    } catch (IOException e) {
      throw unreadable(name, DurableFiles.reason(e));
    }
  }

  /** For a file that is not read from start to end, such as a zip file or a database. */
  public static void requireRegular(Path file) {
    refuseFolder(file);
    try {
      if (!Files.readAttributes(file, BasicFileAttributes.class).isRegularFile()) {
        throw unreadable(file.toString(), "it is a device or a pipe; give a file");
      }
      Files.newInputStream(file).close();
    } catch (IOException e) {
      throw unreadable(file.toString(), DurableFiles.reason(e));
    }
  }

  private static void refuseFolder(Path file) {
    if (file.toString().isEmpty()) {
      throw new ConfigException("the name of a file is empty");
    }
    if (Files.isDirectory(file)) {
      throw unreadable(file.toString(), "it is a folder; give a file");
    }
  }

  private static String inUnits(int bytes) {
    return bytes < 1 << 20 ? (bytes >> 10) + " KiB" : (bytes >> 20) + " MiB";
  }

  private static ConfigException unreadable(String name, String why) {
    return new ConfigException("cannot read " + name + ": " + why);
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
