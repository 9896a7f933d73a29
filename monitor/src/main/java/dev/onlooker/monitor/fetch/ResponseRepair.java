package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.witness.wire.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites the HTTP/1 answers that curl reads into the strict form that Netty's decoder wants. That
 * strictness keeps a server from passing on smuggled requests; a client passes nothing on.
 */
final class ResponseRepair extends ByteToMessageDecoder {
  /** What curl allows. Netty's own limit is 8 KiB, which a few cookies and policies pass. */
  static final int MAX_HEAD = 300 << 10;

  private static final Pattern STATUS =
      Pattern.compile("(?i)HTTP/1\\.([0-9]) +([1-9][0-9]{2})(?:[ \t]+(.*))?", Pattern.DOTALL);
  private static final Pattern HEADER =
      Pattern.compile("([-\\w!#$%&'*+.^`|~]+)[ \t]*:(.*)", Pattern.DOTALL);
  private static final Pattern CHUNK_SIZE = Pattern.compile("[ \t]*0*(\\p{XDigit}{1,15})\\b");
  private static final Pattern LENGTH = Pattern.compile("\\+?([0-9]{1,18})(?:,.*)?");
  private static final Pattern CONTROL = Pattern.compile("\\p{Cntrl}");

  private enum Part {
    STATUS,
    HEADERS,
    BODY,
    CHUNK_SIZE,
    CHUNK,
    TRAILERS,
    BROKEN
  }

  private final StringBuilder head = new StringBuilder();
  private Part part = Part.STATUS;
  private int status;
  private boolean oldVersion;
  private boolean chunked;
  private boolean keptLastHeader;
  private long length;
  private int sinceContent;
  private int searched;

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out)
      throws IOException {
    if (part == Part.BROKEN) {
      in.skipBytes(in.readableBytes());
    } else if (part == Part.BODY || part == Part.CHUNK) {
      passContent(in, out);
    } else {
      String line = nextLine(in);
      if (line != null) {
        take(line, out);
      }
    }
  }

  private void passContent(ByteBuf in, List<Object> out) {
    int some = (int) Math.min(length, in.readableBytes());
    out.add(in.readRetainedSlice(some));
    sinceContent = 0;
    length -= some;
    if (length == 0 && part == Part.CHUNK) {
      out.add(bytes("\r\n"));
      part = Part.CHUNK_SIZE;
    } else if (length == 0) {
      part = Part.STATUS;
    }
  }

  private @Nullable String nextLine(ByteBuf in) throws IOException {
    int end = in.indexOf(in.readerIndex() + searched, in.writerIndex(), (byte) '\n');
    int size = end < 0 ? in.readableBytes() : end + 1 - in.readerIndex();
    if (sinceContent + size > MAX_HEAD) {
      throw broken("its headers are larger than " + MAX_HEAD / 1024 + " KiB");
    }
    searched = end < 0 ? size : 0;
    if (end < 0) {
      return null;
    }
    sinceContent += size;
    return in.readCharSequence(size, ISO_8859_1).toString().stripTrailing();
  }

  private void take(String line, List<Object> out) throws IOException {
    if (line.isEmpty()) {
      // Other blank lines are the end of a chunk, or a stray one after a body.
      if (part == Part.HEADERS) {
        endHead(out);
      } else if (part == Part.TRAILERS) {
        out.add(bytes("0\r\n\r\n"));
        sinceContent = 0;
        part = Part.STATUS;
      }
    } else if (part == Part.STATUS) {
      beginHead(line);
    } else if (part == Part.HEADERS) {
      header(line);
    } else if (part == Part.CHUNK_SIZE) {
      beginChunk(line, out);
    }
  }

  private void beginHead(String line) throws IOException {
    Matcher parts = STATUS.matcher(line);
    if (!parts.matches()) {
      throw broken("its answer is not HTTP, but starts " + Text.quote(line));
    }
    oldVersion = parts.group(1).equals("0");
    status = Integer.parseInt(parts.group(2));
    chunked = false;
    keptLastHeader = false;
    length = -1;
    head.append(' ').append(status).append(' ');
    head.append(parts.group(3) == null ? "" : plain(parts.group(3)));
    part = Part.HEADERS;
  }

  /** The last length counts, as in curl. A line that is no header is dropped. */
  private void header(String line) {
    if (line.charAt(0) == ' ' || line.charAt(0) == '\t') {
      head.append(keptLastHeader ? " " + plain(line) : "");
      return;
    }
    keptLastHeader = false;
    Matcher parts = HEADER.matcher(line);
    if (!parts.matches()) {
      return;
    }
    String value = plain(parts.group(2));
    switch (parts.group(1).toLowerCase(Locale.ROOT)) {
      case "transfer-encoding" -> chunked |= value.toLowerCase(Locale.ROOT).contains("chunked");
      case "content-length" -> {
        Matcher number = LENGTH.matcher(value);
        length = number.matches() ? Long.parseLong(number.group(1)) : length;
      }
      default -> {
        head.append("\r\n").append(parts.group(1)).append(": ").append(value);
        keptLastHeader = true;
      }
    }
  }

  private void endHead(List<Object> out) {
    if (status == 204 || status == 304) {
      chunked = false;
      length = 0;
    }
    if (status >= 200) {
      if (chunked) {
        head.append("\r\nTransfer-Encoding: chunked");
      } else if (length >= 0) {
        head.append("\r\nContent-Length: ").append(length);
      }
      if (chunked ? oldVersion : length < 0) {
        head.append("\r\nConnection: close");
      }
      out.add(bytes((oldVersion && !chunked ? "HTTP/1.0" : "HTTP/1.1") + head + "\r\n\r\n"));
      sinceContent = 0;
    }
    head.setLength(0);
    head.trimToSize();
    if (status < 200 || (!chunked && length == 0)) {
      part = Part.STATUS;
    } else {
      part = chunked ? Part.CHUNK_SIZE : Part.BODY;
      length = length < 0 ? Long.MAX_VALUE : length;
    }
  }

  private void beginChunk(String line, List<Object> out) throws IOException {
    Matcher size = CHUNK_SIZE.matcher(line);
    if (!size.lookingAt()) {
      throw broken("its body is not in chunks, as its headers say, but has " + Text.quote(line));
    }
    length = Long.parseLong(size.group(1), 16);
    part = length == 0 ? Part.TRAILERS : Part.CHUNK;
    if (length > 0) {
      out.add(bytes(size.group(1) + "\r\n"));
    }
  }

  private static String plain(String text) {
    return CONTROL.matcher(text).replaceAll(" ").strip();
  }

  private static ByteBuf bytes(String text) {
    return Unpooled.wrappedBuffer(text.getBytes(ISO_8859_1));
  }

  private IOException broken(String why) {
    part = Part.BROKEN;
    return new IOException(why);
  }
}
