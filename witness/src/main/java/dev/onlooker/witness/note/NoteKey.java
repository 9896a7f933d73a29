package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A key that someone trusts: a public key, the way that it signs notes and, if it came as a vkey,
 * its name. A key with no name answers for any signature line whose key ID fits it.
 */
public final class NoteKey {
  /** The signature types of C2SP signed-note. */
  enum Type {
    ED25519(1),
    ECDSA(2),
    COSIGNATURE(4),
    RFC6962(5),
    ML_DSA(6);

    final byte id;

    Type(int id) {
      this.id = (byte) id;
    }

    static Type plainFor(PublicKey key) {
      return switch (key.algorithm()) {
        case ED25519 -> ED25519;
        case P256, P384, P521 -> ECDSA;
        case RSA -> RFC6962;
        case ML_DSA_44 -> ML_DSA;
      };
    }

    static Type withId(byte id) throws MalformedException {
      for (Type type : values()) {
        if (type.id == id) {
          return type;
        }
      }
      throw new MalformedException(
          String.format("the key's signature type 0x%02x is not supported", id));
    }

    boolean isCosignature() {
      return this == COSIGNATURE || this == ML_DSA;
    }

    /** Whether a vkey of this type holds a DER public key, and not a bare one. */
    boolean isDer() {
      return this == ECDSA || this == RFC6962;
    }
  }

  private final @Nullable String name;
  private final Type type;
  private final PublicKey key;
  private final int id;

  NoteKey(@Nullable String name, Type type, PublicKey key) {
    this.name = name;
    this.type = type;
    this.key = key;
    this.id = name == null ? 0 : computeId(name);
  }

  /** Reads a vkey, a PEM or base64 public key, or a hex Ed25519 key. */
  public static NoteKey parse(String text) throws MalformedException {
    return KeyText.parse(text);
  }

  /** The key of a log, under whatever name it signs. */
  public static NoteKey unnamed(PublicKey key) {
    return new NoteKey(null, Type.plainFor(key), key);
  }

  /** The key of a log that signs its checkpoints as {@code name}. */
  public static NoteKey forLog(String name, PublicKey key) {
    return new NoteKey(name, Type.plainFor(key), key);
  }

  /** The Ed25519 or ML-DSA-44 key of a witness that cosigns as {@code name}. */
  public static NoteKey forWitness(String name, PublicKey key) {
    return new NoteKey(
        name, key.algorithm() == Algorithm.ML_DSA_44 ? Type.ML_DSA : Type.COSIGNATURE, key);
  }

  /**
   * This ECDSA or RSA key as that of a CT log, whose signatures are RFC 6962's. Any other key is
   * returned as it is.
   *
   * @param origin the log's origin, or null to take the origin of whatever is verified
   */
  public NoteKey forCt(@Nullable String origin) {
    return type.isDer() ? new NoteKey(origin, Type.RFC6962, key) : this;
  }

  /**
   * This key as that of a log which is known not to be a CT log. It matters to a bare RSA key only,
   * which can then serve several origins, as it does for the shards of Rekor v1.
   */
  @Internal
  public NoteKey forPlainSignatures() {
    // Rekor v1 uses an RSA key just as signed-note uses an ECDSA one.
    return name == null && key.algorithm() == Algorithm.RSA
        ? new NoteKey(null, Type.ECDSA, key)
        : this;
  }

  /** Whether its signatures cover a checkpoint's origin. If not, it may serve one origin only. */
  public boolean signsOrigin() {
    return type != Type.RFC6962;
  }

  /** Whether its signatures cover every byte of a note's text, and not just what the text means. */
  public boolean signsWholeText() {
    return type != Type.RFC6962 && type != Type.ML_DSA;
  }

  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  public PublicKey publicKey() {
    return key;
  }

  /** Whether this key makes timestamped cosignatures. */
  public boolean isWitnessKey() {
    return type.isCosignature();
  }

  /** This key as a witness's. One with no name, as Sigsum writes them, cosigns under any. */
  public NoteKey asWitness() throws MalformedException {
    if (isWitnessKey()) {
      return this;
    }
    if (name != null || type != Type.ED25519) {
      throw new MalformedException(
          label() + " is not a key for cosignatures; a witness lists its own at /v1/witness");
    }
    return new NoteKey(null, Type.COSIGNATURE, key);
  }

  /** The origin of the Sigsum log that has this key. */
  public String sigsumOrigin() {
    return "sigsum.org/v1/tree/" + Hash.sha256(key.material()).hex();
  }

  /** The key ID that goes with this key under a name. */
  public int idUnder(String signer) {
    return signer.equals(name) ? id : computeId(signer);
  }

  private int computeId(String signer) {
    byte[] named = (signer + "\n").getBytes(UTF_8);
    Hash hash =
        switch (type) {
          case ECDSA -> Hash.sha256(key.spki());
          case RFC6962 ->
              Hash.sha256(named, new byte[] {type.id}, Hash.sha256(key.spki()).toArray());
          case ED25519, COSIGNATURE, ML_DSA -> Hash.sha256(named, encoded());
        };
    return ByteBuffer.wrap(hash.toArray()).getInt();
  }

  private byte[] encoded() {
    return Bytes.concat(new byte[] {type.id}, type.isDer() ? key.spki() : key.material());
  }

  /** Whether a line bears this key's name and ID. Its signature is not checked. */
  @Internal
  public boolean isClaimedBy(SignatureLine line) {
    return (name == null || name.equals(line.name())) && line.keyId() == idUnder(line.name());
  }

  /** The same for a line that may be a log's, which Rekor may have written. */
  @Internal
  public boolean isClaimedBy(String text, SignatureLine line) {
    return isClaimedBy(line) || hasRekorId(text, line);
  }

  private boolean hasRekorId(String text, SignatureLine line) {
    if (key.algorithm() == Algorithm.RSA) {
      // A bare RSA key does not say whether it is a CT log's. One with a name does.
      return name == null
          && (RekorKeyIds.fitsV1(key, text, line) || RekorKeyIds.fitsV2Rsa(key, line));
    }
    return type == Type.ED25519
        && (name == null || name.equals(line.name()))
        && RekorKeyIds.fitsV1(key, text, line);
  }

  /** Whether a line that this key has verified is an RFC 6962 signature, which holds a time. */
  @Internal
  public boolean isCtSignature(SignatureLine line) {
    return type == Type.RFC6962 && isClaimedBy(line);
  }

  boolean verifies(String text, SignatureLine line) {
    try {
      return switch (type) {
        case ED25519, ECDSA -> verifiesPlain(text, line);
        case COSIGNATURE, ML_DSA -> Cosignatures.verifies(key, text, line);
        case RFC6962 ->
            isCtSignature(line)
                ? CtSignatures.verifies(key, text, line)
                : verifiesPlain(text, line);
      };
    } catch (MalformedException notACheckpoint) {
      return false;
    }
  }

  private boolean verifiesPlain(String text, SignatureLine line) {
    return key.verifyWithEitherHash(text.getBytes(UTF_8), line.signature().toArray());
  }

  /** A short name for messages. */
  public String label() {
    return name == null
        ? "the key with SHA-256 " + Hash.sha256(key.spki()).hex().substring(0, 16) + "..."
        : label(name, id);
  }

  static String label(String name, int id) {
    return name + "+" + HexFormat.of().toHexDigits(id);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof NoteKey that
        && Objects.equals(name, that.name)
        && type == that.type
        && key.equals(that.key);
  }

  @Override
  public int hashCode() {
    return key.hashCode();
  }

  /** The vkey or, for a key with no name, the base64 public key. {@link #parse} reads both. */
  @Override
  public String toString() {
    return name == null ? key.toString() : label() + "+" + Bytes.of(encoded()).base64();
  }
}
