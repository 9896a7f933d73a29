package dev.onlooker.witness.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An immutable byte string that compares by content. */
public final class Bytes {
  private final byte[] content;

  private Bytes(byte[] content) {
    this.content = content;
  }

  public static Bytes of(byte[] content) {
    return new Bytes(content.clone());
  }

  public static Bytes utf8(String text) {
    return new Bytes(text.getBytes(UTF_8));
  }

  /** Decodes padded standard base64; {@code what} names the value in an error. */
  public static Bytes fromBase64(String text, String what) throws MalformedException {
    try {
      if (text.length() % 4 == 0) {
        return new Bytes(Base64.getDecoder().decode(text));
      }
    } catch (IllegalArgumentException e) {
      // Reported below, like missing padding.
    }
    throw new MalformedException(what + " is not base64: " + Text.quote(text));
  }

  /** Decodes base64 in either alphabet, with or without padding. */
  public static Bytes fromAnyBase64(String text, String what) throws MalformedException {
    try {
      return new Bytes(Base64.getUrlDecoder().decode(text.replace('+', '-').replace('/', '_')));
    } catch (IllegalArgumentException e) {
      throw new MalformedException(what + " is not base64: " + Text.quote(text));
    }
  }

  public static Bytes fromHex(String text, String what) throws MalformedException {
    try {
      return new Bytes(HexFormat.of().parseHex(text));
    } catch (IllegalArgumentException e) {
      throw new MalformedException(what + " is not hex: " + Text.quote(text));
    }
  }

  /** The arrays end to end. */
  public static Bytes join(byte[]... parts) {
    return new Bytes(concat(parts));
  }

  /** Joins arrays end to end. */
  public static byte[] concat(byte[]... parts) {
    int length = 0;
    for (byte[] part : parts) {
      length += part.length;
    }
    ByteBuffer joined = ByteBuffer.allocate(length);
    for (byte[] part : parts) {
      joined.put(part);
    }
    return joined.array();
  }

  /** The same for byte strings. */
  public static byte[] concat(List<Bytes> parts) {
    byte[][] arrays = new byte[parts.size()][];
    Arrays.setAll(arrays, i -> parts.get(i).content);
    return concat(arrays);
  }

  public int length() {
    return content.length;
  }

  public byte[] toArray() {
    return content.clone();
  }

  public String base64() {
    return Base64.getEncoder().encodeToString(content);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bytes that && Arrays.equals(content, that.content);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(content);
  }

  @Override
  public String toString() {
    return base64();
  }
}
