package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.util.Arrays;

/**
 * A cursor over a run of ASN.1 elements. It reads tags and lengths and nothing else, so a fault
 * inside an element costs only whoever looks inside. Libraries decode every element, and so refuse
 * many certificates that logs hold.
 */
final class Der {
  static final int BOOLEAN = 0x01;
  static final int INTEGER = 0x02;
  static final int BIT_STRING = 0x03;
  static final int OCTET_STRING = 0x04;
  static final int OID = 0x06;
  static final int UTF8_STRING = 0x0c;
  static final int SEQUENCE = 0x30;

  /** The bits of a tag that hold its number. */
  static final int NUMBER = 0x1f;

  private static final int UNIVERSAL_STRING = 0x1c;
  private static final int BMP_STRING = 0x1e;

  private final byte[] bytes;
  private final int limit;
  private int tag = -1;
  private int start;
  private int from;
  private int to;

  Der(byte[] bytes) {
    this(bytes, 0, bytes.length);
  }

  Der(byte[] bytes, int from, int limit) {
    this.bytes = bytes;
    this.limit = limit;
    this.start = from;
    this.from = from;
    this.to = from;
  }

  boolean hasNext() {
    return to < limit;
  }

  /** The next element's tag, or -1 at the end. */
  int peek() {
    return hasNext() ? bytes[to] & 0xff : -1;
  }

  /** Moves to the next element. */
  Der next() throws MalformedException {
    long length = header();
    if (length > limit - from) {
      throw new MalformedException("an ASN.1 element is longer than what holds it");
    }
    to = from + (int) length;
    return this;
  }

  /** The same, for an element that must have this tag. */
  Der next(int wanted, String what) throws MalformedException {
    if (peek() != wanted) {
      throw new MalformedException(what + (hasNext() ? " has the wrong type" : " is missing"));
    }
    return next();
  }

  /** Moves past an explicit tag to what it wraps. Like Go, it takes no notice of its length. */
  Der unwrap() throws MalformedException {
    header();
    to = from;
    return this;
  }

  private long header() throws MalformedException {
    start = to;
    from = to;
    tag = octet();
    if ((tag & NUMBER) == NUMBER) {
      int first = octet();
      // A small number in the long form would let a name pass for something else.
      if (first < NUMBER || first == 0x80) {
        throw new MalformedException("an ASN.1 tag is padded");
      }
      for (int more = first; more >= 0x80; ) {
        more = octet();
      }
    }
    int first = octet();
    if (first < 0x80) {
      return first;
    }
    if (first == 0x80 || first > 0x87) {
      throw new MalformedException("an ASN.1 element has no definite length");
    }
    long length = 0;
    for (int left = first - 0x80; left > 0; left--) {
      length = length << 8 | octet();
    }
    return length;
  }

  private int octet() throws MalformedException {
    if (from >= limit) {
      throw new MalformedException("an ASN.1 element is missing or cut short");
    }
    return bytes[from++] & 0xff;
  }

  int tag() {
    return tag;
  }

  /** Where the element's tag is. */
  int start() {
    return start;
  }

  /** Where its contents begin. */
  int from() {
    return from;
  }

  /** Where they end. */
  int to() {
    return to;
  }

  /** Where the whole run ends. */
  int limit() {
    return limit;
  }

  /** A cursor over its contents. */
  Der inside() {
    return new Der(bytes, from, to);
  }

  /** A cursor in the same place, which moves by itself. */
  Der copy() {
    var copy = new Der(bytes, to, limit);
    copy.tag = tag;
    copy.start = start;
    copy.from = from;
    return copy;
  }

  byte[] contents() {
    return Arrays.copyOfRange(bytes, from, to);
  }

  /** The element with its tag and length. */
  byte[] encoded() {
    return Arrays.copyOfRange(bytes, start, to);
  }

  boolean holds(byte[] contents) {
    return to - from == contents.length
        && Arrays.equals(bytes, from, to, contents, 0, contents.length);
  }

  /** Moves to an object identifier. A padded one is refused, since it could stand for any other. */
  Der nextOid() throws MalformedException {
    next(OID, "an object identifier");
    for (int i = from; i < to; i++) {
      if (bytes[i] == (byte) 0x80 && (i == from || bytes[i - 1] >= 0)) {
        throw new MalformedException("an object identifier is padded");
      }
    }
    return this;
  }

  /** Whether it is a string in which a byte under 128 is that character of ASCII. */
  boolean isNarrowString() {
    // Numeric, Printable, Teletex, IA5 and Visible.
    return switch (tag) {
      case UTF8_STRING, 0x12, 0x13, 0x14, 0x16, 0x1a -> true;
      default -> false;
    };
  }

  /** A string of any type. CAs ignore the narrow types' alphabets, so those are read as Latin-1. */
  String text() throws MalformedException {
    if (tag == UTF8_STRING) {
      return Text.utf8(contents(), "a UTF8String");
    }
    if (isNarrowString()) {
      return new String(bytes, from, to - from, ISO_8859_1);
    }
    if (tag != BMP_STRING && tag != UNIVERSAL_STRING) {
      throw new MalformedException("a name is not a string");
    }
    int width = tag == BMP_STRING ? 2 : 4;
    var text = new StringBuilder();
    for (int at = from; at + width <= to; at += width) {
      int c = 0;
      for (int i = 0; i < width; i++) {
        c = c << 8 | (bytes[at + i] & 0xff);
      }
      boolean isCharacter = Character.isValidCodePoint(c) && (c < 0xd800 || c > 0xdfff);
      text.appendCodePoint(isCharacter ? c : 0xfffd);
    }
    return text.toString();
  }

  /** An object identifier in its dotted form. */
  String dotted() {
    var text = new StringBuilder();
    long arc = 0;
    for (int i = from; i < to; i++) {
      arc = arc << 7 | (bytes[i] & 0x7f);
      if (bytes[i] >= 0) {
        if (text.isEmpty()) {
          long first = Math.min(2, arc / 40);
          text.append(first);
          arc -= 40 * first;
        }
        text.append('.').append(arc);
        arc = 0;
      }
    }
    return text.toString();
  }

  /** The contents of an object identifier. */
  static byte[] oid(String dotted) {
    long[] arcs = Arrays.stream(dotted.split("\\.", -1)).mapToLong(Long::parseLong).toArray();
    arcs[1] += 40 * arcs[0];
    var out = new ByteArrayOutputStream();
    for (int i = 1; i < arcs.length; i++) {
      for (int shift = (63 - Long.numberOfLeadingZeros(arcs[i] | 1)) / 7 * 7;
          shift >= 0;
          shift -= 7) {
        out.write((int) (arcs[i] >> shift & 0x7f) | (shift > 0 ? 0x80 : 0));
      }
    }
    return out.toByteArray();
  }

  /** Encodes one element. */
  static byte[] element(int tag, byte[]... parts) {
    byte[] contents = Bytes.concat(parts);
    int length = contents.length;
    int octets = length < 0x80 ? 0 : (39 - Integer.numberOfLeadingZeros(length)) / 8;
    byte[] header = new byte[2 + octets];
    header[0] = (byte) tag;
    header[1] = (byte) (octets == 0 ? length : 0x80 | octets);
    for (int i = 0; i < octets; i++) {
      header[1 + octets - i] = (byte) (length >> (8 * i));
    }
    return Bytes.concat(header, contents);
  }

  /** Encodes the shortest INTEGER for a number that cannot be negative, whatever its first bit. */
  static byte[] unsigned(byte[] magnitude) {
    boolean isShortest = magnitude.length > 1 && magnitude[0] == 0 && magnitude[1] < 0;
    return element(INTEGER, isShortest ? magnitude : new BigInteger(1, magnitude).toByteArray());
  }
}
