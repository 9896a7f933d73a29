package dev.onlooker.witness.merkle;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** A SHA-256 hash. */
public final class Hash {
  public static final int LENGTH = 32;

  /** Finding the algorithm costs more than hashing a node. */
  private static final ThreadLocal<MessageDigest> DIGEST = ThreadLocal.withInitial(Hash::newDigest);

  /** The root of a tree with no leaves. */
  public static final Hash EMPTY_TREE = sha256();

  private static final byte[] LEAF_PREFIX = {0};
  private static final byte[] NODE_PREFIX = {1};

  private final byte[] bytes;

  private Hash(byte[] bytes) {
    this.bytes = bytes;
  }

  /** The 32 bytes at {@code offset}. */
  public static Hash at(byte[] source, int offset) {
    Objects.checkFromIndexSize(offset, LENGTH, source.length);
    return new Hash(Arrays.copyOfRange(source, offset, offset + LENGTH));
  }

  /** Takes a hash from outside; {@code what} names it in an error. */
  public static Hash of(Bytes bytes, String what) throws MalformedException {
    if (bytes.length() != LENGTH) {
      throw new MalformedException(what + " has " + bytes.length() + " bytes, not " + LENGTH);
    }
    return new Hash(bytes.toArray());
  }

  public static Hash fromHex(String text, String what) throws MalformedException {
    return of(Bytes.fromHex(text, what), what);
  }

  public static Hash fromBase64(String text, String what) throws MalformedException {
    return of(Bytes.fromBase64(text, what), what);
  }

  /** The same for ASCII text. A proof has dozens, so a good one makes no string. */
  public static Hash fromBase64(byte[] text, String what) throws MalformedException {
    try {
      byte[] decoded = Base64.getDecoder().decode(text);
      if (text.length % 4 == 0 && decoded.length == LENGTH) {
        return new Hash(decoded);
      }
    } catch (IllegalArgumentException e) {
      // Worded below.
    }
    return fromBase64(new String(text, ISO_8859_1), what);
  }

  public static Hash leaf(byte[] entry) {
    return sha256(LEAF_PREFIX, entry);
  }

  public static Hash node(Hash left, Hash right) {
    return sha256(NODE_PREFIX, left.bytes, right.bytes);
  }

  public static Hash sha256(byte[]... parts) {
    MessageDigest digest = DIGEST.get();
    digest.reset();
    for (byte[] part : parts) {
      digest.update(part);
    }
    return new Hash(digest.digest());
  }

  /** For what is too long to hash in one piece. */
  public static MessageDigest newDigest() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  /** The hash of what a digest has been given. It can then be given more. */
  public static Hash soFar(MessageDigest digest) {
    try {
      return at(((MessageDigest) digest.clone()).digest(), 0);
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException("the JDK's SHA-256 can be cloned", e);
    }
  }

  /** HMAC-SHA256. */
  public static Hash hmac(byte[] key, byte[] message) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key, mac.getAlgorithm()));
      return at(mac.doFinal(message), 0);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has HMAC-SHA256", e);
    }
  }

  /** Hashes end to end. */
  public static byte[] join(List<Hash> hashes) {
    ByteBuffer joined = ByteBuffer.allocate(hashes.size() * LENGTH);
    for (Hash hash : hashes) {
      joined.put(hash.bytes);
    }
    return joined.array();
  }

  /** Undoes {@link #join}. */
  public static List<Hash> split(byte[] joined) {
    return IntStream.range(0, joined.length / LENGTH)
        .mapToObj(i -> at(joined, i * LENGTH))
        .toList();
  }

  public byte[] toArray() {
    return bytes.clone();
  }

  public String base64() {
    return Base64.getEncoder().encodeToString(bytes);
  }

  public String hex() {
    return HexFormat.of().formatHex(bytes);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Hash that && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return base64();
  }
}
