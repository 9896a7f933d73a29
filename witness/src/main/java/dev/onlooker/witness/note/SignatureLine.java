package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;

/** One signature of a note: who claims to have signed, and the bytes after the key ID. */
public record SignatureLine(String name, int keyId, Bytes signature) {
  private static final String DASH = "\u2014 ";

  /** Parses a line without its newline. */
  static SignatureLine parse(String line) throws MalformedException {
    int space = line.indexOf(' ', DASH.length());
    if (!line.startsWith(DASH) || space < 0) {
      throw new MalformedException(
          "expected a signature line (em dash, name, base64) but found " + Text.quote(line));
    }
    String name = requireName(line.substring(DASH.length(), space));
    byte[] bytes = Bytes.fromBase64(line.substring(space + 1), "a signature").toArray();
    if (bytes.length <= Integer.BYTES) {
      throw new MalformedException("the signature of " + Text.quote(name) + " is too short");
    }
    return new SignatureLine(
        name,
        ByteBuffer.wrap(bytes).getInt(),
        Bytes.of(Arrays.copyOfRange(bytes, Integer.BYTES, bytes.length)));
  }

  /** Returns {@code name} if a key may have it. */
  public static String requireName(String name) throws MalformedException {
    boolean fits = !name.isEmpty();
    for (int i = 0; i < name.length() && fits; i++) {
      char c = name.charAt(i);
      fits = c != '+' && !Character.isISOControl(c) && !Character.isSpaceChar(c);
    }
    if (!fits) {
      throw new MalformedException(
          Text.quote(name) + " is not a key name, which cannot be empty or hold a space or a +");
    }
    return name;
  }

  /** The line as a note holds it, newline included. */
  public Bytes bytes() {
    ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES + signature.length());
    bytes.putInt(keyId).put(signature.toArray());
    return Bytes.join(
        DASH.getBytes(UTF_8),
        name.getBytes(UTF_8),
        new byte[] {' '},
        Base64.getEncoder().encode(bytes.array()),
        new byte[] {'\n'});
  }

  /** The same as text. */
  @Override
  public String toString() {
    return new String(bytes().toArray(), UTF_8);
  }
}
