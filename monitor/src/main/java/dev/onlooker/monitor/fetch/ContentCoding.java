package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Locale;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks a body by what it is, since the header is often wrong: an object store labels a plain
 * file as gzip, serves a packed one with no label, or stands behind a CDN that packs it again.
 */
@Internal
public final class ContentCoding {
  private static final int MAX_LAYERS = 2;

  private static final int READ_SIZE = 16 << 10;

  /** Deflate packs no better than this. */
  private static final long MAX_RATIO = 1032;

  private ContentCoding() {}

  /** Whether {@link #unpack} may have work to do. */
  static boolean mayBePacked(byte[] body, @Nullable String label) {
    return isGzip(body) || says(label, "deflate");
  }

  /**
   * The content, or its first {@code limit + 1} bytes if the label is right and there are more.
   *
   * @throws IOException if it is gzip, by its label and its start, but is damaged
   */
  static byte[] unpack(byte[] body, @Nullable String label, int limit) throws IOException {
    byte[] content = body;
    if (isGzip(body) && says(label, "gzip")) {
      content = gunzip(body, limit);
    } else if (!isGzip(body) && says(label, "deflate")) {
      content = inflate(body, limit);
    }
    for (int layer = 0; layer < MAX_LAYERS && content.length <= limit && isGzip(content); layer++) {
      try {
        byte[] inner = gunzip(content, limit);
        if (inner.length > limit) {
          // Nothing said that it is packed, and an archive may be what the caller wants.
          break;
        }
        content = inner;
      } catch (IOException e) {
        // A tile of hashes begins like gzip by chance, once in 2^24.
        break;
      }
    }
    return content;
  }

  private static boolean says(@Nullable String label, String coding) {
    return label != null && label.toLowerCase(Locale.ROOT).contains(coding);
  }

  public static boolean isGzip(byte[] body) {
    return body.length > 2 && body[0] == 0x1f && body[1] == (byte) 0x8b && body[2] == 8;
  }

  private static byte[] gunzip(byte[] body, int limit) throws IOException {
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(body), READ_SIZE)) {
      // The last four bytes claim the content's length, so it needs no growing buffer.
      long claimed =
          Integer.toUnsignedLong(
              ByteBuffer.wrap(body).order(ByteOrder.LITTLE_ENDIAN).getInt(body.length - 4));
      if (claimed > Math.min(limit, body.length * MAX_RATIO)) {
        return upTo(limit, in);
      }
      var content = new byte[(int) claimed];
      int length = in.readNBytes(content, 0, content.length);
      if (length < content.length) {
        return Arrays.copyOf(content, length);
      }
      byte[] rest = upTo(limit - length, in);
      return rest.length == 0 ? content : Bytes.concat(content, rest);
    }
  }

  /** What can be unpacked of damaged gzip, up to a little past {@code limit}. */
  public static byte[] salvage(byte[] body, int limit) {
    var content = new ByteArrayOutputStream();
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(body))) {
      var piece = new byte[512];
      for (int n = in.read(piece); n >= 0 && content.size() <= limit; n = in.read(piece)) {
        content.write(piece, 0, n);
      }
    } catch (IOException e) {
      // This is where the damage begins.
    }
    return content.toByteArray();
  }

  /** Servers mean either of two formats by "deflate". */
  private static byte[] inflate(byte[] body, int limit) {
    for (boolean bare : new boolean[] {false, true}) {
      var inflater = new Inflater(bare);
      try (InputStream in = new InflaterInputStream(new ByteArrayInputStream(body), inflater)) {
        byte[] content = upTo(limit, in);
        if (content.length > limit || (inflater.finished() && inflater.getRemaining() == 0)) {
          return content;
        }
      } catch (IOException e) {
        // It is the other format, or is not packed at all.
      } finally {
        inflater.end();
      }
    }
    return body;
  }

  private static byte[] upTo(int limit, InputStream in) throws IOException {
    return in.readNBytes((int) Math.min(limit + 1L, Integer.MAX_VALUE));
  }
}
