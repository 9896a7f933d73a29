package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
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
    COSIGNATURE(4);

    final byte id;

    Type(int id) {
      this.id = (byte) id;
    }

    static Type plainFor(PublicKey key) {
      return key.algorithm() == Algorithm.ED25519 ? ED25519 : ECDSA;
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

  /** The key of a log that signs its checkpoints as {@code name}. */
  public static NoteKey forLog(String name, PublicKey key) {
    return new NoteKey(name, Type.plainFor(key), key);
  }

  /** The Ed25519 key of a witness that cosigns as {@code name}. */
  public static NoteKey forWitness(String name, PublicKey key) {
    return new NoteKey(name, Type.COSIGNATURE, key);
  }

  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  public PublicKey publicKey() {
    return key;
  }

  /** Whether this key makes timestamped cosignatures. */
  public boolean isWitnessKey() {
    return type == Type.COSIGNATURE;
  }

  /** The key ID that goes with this key under a name. */
  public int idUnder(String signer) {
    return signer.equals(name) ? id : computeId(signer);
  }

  private int computeId(String signer) {
    Hash hash =
        type == Type.ECDSA
            ? Hash.sha256(key.spki())
            : Hash.sha256((signer + "\n").getBytes(UTF_8), encoded());
    return ByteBuffer.wrap(hash.toArray()).getInt();
  }

  private byte[] encoded() {
    return Bytes.concat(new byte[] {type.id}, type == Type.ECDSA ? key.spki() : key.point());
  }

  boolean isClaimedBy(SignatureLine line) {
    return (name == null || name.equals(line.name())) && line.keyId() == idUnder(line.name());
  }

  boolean verifies(byte[] text, SignatureLine line) {
    byte[] signature = line.signature().toArray();
    return switch (type) {
      case ED25519, ECDSA -> key.verifySha256(text, signature);
      case COSIGNATURE -> Cosignatures.verifies(key, text, signature);
    };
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
