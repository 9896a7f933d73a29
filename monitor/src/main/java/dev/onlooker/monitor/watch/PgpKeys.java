package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/**
 * The keys and subkeys of an OpenPGP key ring (RFC 9580) that can sign. No self-signature is
 * checked, since a claim to a name is worth hearing of whether it is true or not.
 */
final class PgpKeys {
  private static final int SECRET_KEY = 5;
  private static final int PUBLIC_KEY = 6;
  private static final int USER_ID = 13;
  private static final int SUBKEY = 14;
  private static final int ED25519_LEGACY = 22;

  private PgpKeys() {}

  /** Whether the bytes start with a key's packet. */
  static boolean isBinary(byte[] file) {
    return file.length > 0 && (file[0] & 0x80) != 0 && tag(file[0] & 0xff) == PUBLIC_KEY;
  }

  static List<Signer> read(byte[] ring) throws MalformedException {
    var signers = new ArrayList<Signer>();
    var packets = new Fields(ring, "the PGP key");
    // User IDs follow their primary key, so its list fills after the key is made.
    var names = new ArrayList<String>();
    while (packets.remaining() > 0) {
      int header = packets.octet();
      byte[] body = packets.take(length(header, packets));
      switch (tag(header)) {
        case SECRET_KEY ->
            throw new MalformedException("it is a private PGP key; give what gpg --export prints");
        case PUBLIC_KEY -> {
          names = new ArrayList<>();
          key(body, names).ifPresent(signers::add);
        }
        case SUBKEY -> key(body, List.of()).ifPresent(signers::add);
        case USER_ID -> names.addAll(addresses(new String(body, UTF_8)));
        default -> {}
      }
    }
    if (signers.isEmpty()) {
      throw new MalformedException("it holds no PGP key that can sign");
    }
    return signers;
  }

  private static int tag(int header) {
    return (header & 0x40) != 0 ? header & 0x3f : header >> 2 & 0x0f;
  }

  private static long length(int header, Fields packets) throws MalformedException {
    if ((header & 0x80) == 0) {
      throw new MalformedException("the PGP key has bytes that are no packet");
    }
    if ((header & 0x40) == 0) {
      return (header & 3) == 3 ? packets.remaining() : packets.number(1 << (header & 3));
    }
    int first = packets.octet();
    if (first < 192) {
      return first;
    }
    if (first < 224) {
      return ((first - 192L) << 8) + packets.octet() + 192;
    }
    if (first == 255) {
      return packets.number(4);
    }
    throw new MalformedException("the PGP key has a packet in parts, which only data may be");
  }

  /** The addresses in {@code Name (comment) <address>}, or a user ID that is only an address. */
  private static List<String> addresses(String userId) {
    return Arrays.stream(userId.split("[\\s<>()]+")).filter(word -> word.contains("@")).toList();
  }

  private static Optional<Signer> key(byte[] body, List<String> names) throws MalformedException {
    var key = new Fields(body, "the PGP key");
    int version = key.octet();
    if (version < 4 || version > 6) {
      throw new MalformedException("a PGP key of version " + version + " cannot be read");
    }
    key.take(4); // When it was made.
    int algorithm = key.octet();
    if (version > 4) {
      key.take(4); // The length of its numbers.
    }
    return spki(algorithm, key)
        .map(spki -> Signer.ofKey(spki, List.of(fingerprint(version, body)), names));
  }

  /** The algorithms' numbers are those of RFC 9580, section 9.1. */
  private static Optional<byte[]> spki(int algorithm, Fields key) throws MalformedException {
    return switch (algorithm) {
      case 1, 2, 3 -> Optional.of(SubjectKeys.rsa(mpi(key), mpi(key)));
      case 17 -> Optional.of(Spki.dsa(mpi(key), mpi(key), mpi(key), mpi(key)));
      case 19 -> Optional.of(Spki.ec(key.counted(1), mpi(key)));
      case ED25519_LEGACY -> {
        key.counted(1); // The curve, which the key's length tells too.
        byte[] prefixed = mpi(key);
        byte[] point = Arrays.copyOfRange(prefixed, Math.min(1, prefixed.length), prefixed.length);
        yield Optional.of(point.length == 57 ? Spki.ed448(point) : Spki.ed25519(point));
      }
      case 27 -> Optional.of(Spki.ed25519(key.take(Spki.ED25519_LENGTH)));
      case 28 -> Optional.of(Spki.ed448(key.take(57)));
      // These only encrypt.
      case 8, 16, 18, 20, 25, 26, 35, 36 -> Optional.empty();
      default -> throw new MalformedException("unknown algorithm " + algorithm + " in a PGP key");
    };
  }

  private static byte[] mpi(Fields key) throws MalformedException {
    return key.take((key.number(2) + 7) / 8);
  }

  private static String fingerprint(int version, byte[] body) {
    if (version > 4) {
      byte prefix = (byte) (version == 5 ? 0x9a : 0x9b);
      return Hash.sha256(ByteBuffer.allocate(5).put(prefix).putInt(body.length).array(), body)
          .hex();
    }
    byte[] prefix = ByteBuffer.allocate(3).put((byte) 0x99).putShort((short) body.length).array();
    try {
      return HexFormat.of()
          .formatHex(MessageDigest.getInstance("SHA-1").digest(Bytes.concat(prefix, body)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-1", e);
    }
  }
}
