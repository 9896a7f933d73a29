package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.merkle.Subtree;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Timestamped Ed25519 and ML-DSA-44 cosignatures, as C2SP tlog-cosignature defines them. */
public final class Cosignatures {
  private static final byte[] SUBTREE_LABEL = "subtree/v1\n\0".getBytes(UTF_8);
  private static final int MAX_NAME_BYTES = 255;

  private static final int MAX_CANDIDATES = 4;

  private Cosignatures() {}

  /** Cosigns the text of a checkpoint. Only a witness that has checked it may call this. */
  public static SignatureLine sign(String text, String name, Signer key, Instant time) {
    long seconds = time.getEpochSecond();
    try {
      return line(name, key, seconds, message(key.publicKey(), name, seconds, text));
    } catch (MalformedException e) {
      throw new IllegalArgumentException(e);
    }
  }

  /** Cosigns a subtree with an ML-DSA-44 key. It has no timestamp: it says nothing of freshness. */
  public static SignatureLine signSubtree(String origin, Subtree subtree, String name, Signer key)
      throws MalformedException {
    return line(name, key, 0, subtreeMessage(name, 0, origin, subtree));
  }

  /** Whether an ML-DSA-44 message has room for a name or an origin. */
  public static boolean fitsMlDsa(String name) {
    return name.getBytes(UTF_8).length <= MAX_NAME_BYTES;
  }

  /** When {@code witness} cosigned {@code note}. */
  public static Instant verify(Note note, NoteKey witness) throws BadSignatureException {
    if (!witness.isWitnessKey()) {
      throw new IllegalArgumentException(witness.label() + " is not a witness key");
    }
    if (note.signatures().stream().noneMatch(witness::isClaimedBy)) {
      throw new BadSignatureException("it has no cosignature by " + witness.label());
    }
    return timeOf(note.verify(List.of(witness)).signatures().get(0));
  }

  /** A valid cosignature by {@code witness}. Lines that fail are passed over, up to a few. */
  public static Optional<SignatureLine> find(Note note, NoteKey witness) {
    return note.signatures().stream()
        .filter(line -> witness.isWitnessKey() && witness.isClaimedBy(line))
        .limit(MAX_CANDIDATES)
        .filter(line -> witness.verifies(note.text(), line))
        .findFirst();
  }

  /** The time in a verified cosignature. */
  public static Instant timeOf(SignatureLine line) {
    long seconds = ByteBuffer.wrap(line.signature().toArray()).getLong();
    return Instant.ofEpochSecond(Math.min(seconds, Instant.MAX.getEpochSecond()));
  }

  static boolean verifies(PublicKey key, String text, SignatureLine line)
      throws MalformedException {
    byte[] signature = line.signature().toArray();
    long seconds = signature.length > Long.BYTES ? ByteBuffer.wrap(signature).getLong() : -1;
    return seconds >= 0
        && key.verify(
            message(key, line.name(), seconds, text),
            Arrays.copyOfRange(signature, Long.BYTES, signature.length));
  }

  private static SignatureLine line(String name, Signer key, long seconds, byte[] message) {
    int keyId = NoteKey.forWitness(name, key.publicKey()).idUnder(name);
    return new SignatureLine(
        name, keyId, Bytes.of(Bytes.concat(uint64(seconds), key.sign(message))));
  }

  private static byte[] message(PublicKey key, String name, long seconds, String text)
      throws MalformedException {
    if (key.algorithm() == Algorithm.ED25519) {
      return ("cosignature/v1\ntime " + seconds + "\n" + text).getBytes(UTF_8);
    }
    Checkpoint checkpoint = Checkpoint.parse(text);
    return subtreeMessage(
        name,
        seconds,
        checkpoint.origin(),
        new Subtree(0, checkpoint.state().size(), checkpoint.state().root()));
  }

  private static byte[] subtreeMessage(String name, long seconds, String origin, Subtree subtree)
      throws MalformedException {
    return Bytes.concat(
        SUBTREE_LABEL,
        prefixed(name),
        uint64(seconds),
        prefixed(origin),
        uint64(subtree.start()),
        uint64(subtree.end()),
        subtree.root().toArray());
  }

  private static byte[] prefixed(String name) throws MalformedException {
    if (!fitsMlDsa(name)) {
      throw new MalformedException(Text.quote(name) + " is over ML-DSA's limit of 255 bytes");
    }
    byte[] bytes = name.getBytes(UTF_8);
    return Bytes.concat(new byte[] {(byte) bytes.length}, bytes);
  }

  private static byte[] uint64(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
  }
}
