package dev.onlooker.monitor.trail.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.commons.io.input.ReaderInputStream;

/** Looks at the start of a stream, and takes off what wraps its text. */
@Internal
public final class Streams {
  private static final int BUFFER = 1 << 16;
  private static final int ENOUGH_TO_TELL = 512;

  private Streams() {}

  public static BufferedInputStream buffered(InputStream in) {
    return in instanceof BufferedInputStream already
        ? already
        : new BufferedInputStream(in, BUFFER);
  }

  /** Its first bytes, one to a character, which stay unread. */
  public static String peek(BufferedInputStream in) throws IOException {
    in.mark(ENOUGH_TO_TELL);
    String start = new String(in.readNBytes(ENOUGH_TO_TELL), ISO_8859_1);
    in.reset();
    return start;
  }

  public static boolean isGzip(BufferedInputStream in) throws IOException {
    return peek(in).startsWith("\u001f\u008b");
  }

  public static BufferedInputStream gunzip(InputStream in, long limit) throws IOException {
    return buffered(limited(new GZIPInputStream(in, BUFFER), new AtomicLong(limit), limit));
  }

  /** Several streams may share what is {@code left}. */
  static InputStream limited(InputStream in, AtomicLong left, long limit) throws IOException {
    return BoundedInputStream.builder()
        .setInputStream(in)
        .setAfterRead(
            count -> {
              if (count > 0 && left.addAndGet(-count) < 0) {
                throw new Broken("unpacked, it is over the limit of " + (limit >> 20) + " MiB");
              }
            })
        .get();
  }

  /** Its text in UTF-8, with no byte-order mark. */
  static BufferedInputStream text(InputStream raw) throws IOException {
    BufferedInputStream in = buffered(raw);
    Charset charset = Text.charsetOf(peek(in).getBytes(ISO_8859_1));
    if (!charset.equals(UTF_8)) {
      in =
          buffered(
              ReaderInputStream.builder()
                  .setReader(new InputStreamReader(in, charset))
                  .setCharset(UTF_8)
                  .get());
    }
    while (peek(in).startsWith("\u00ef\u00bb\u00bf")) {
      in.skipNBytes(3);
    }
    return in;
  }
}
