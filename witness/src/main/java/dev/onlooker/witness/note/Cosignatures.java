package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.Bytes;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;

/** Timestamped Ed25519 cosignatures, as C2SP tlog-cosignature defines them. */
public final class Cosignatures {
  private static final int LENGTH = Long.BYTES + 64;

  private Cosignatures() {}

  /** Cosigns the text of a checkpoint. Only a witness that has checked it may call this. */
  public static SignatureLine sign(String text, String name, SigningKey key, Instant time) {
    long seconds = time.getEpochSecond();
    ByteBuffer signature = ByteBuffer.allocate(LENGTH);
    signature.putLong(seconds).put(key.sign(message(seconds, text.getBytes(UTF_8))));
    int keyId = NoteKey.forWitness(name, key.publicKey()).idUnder(name);
    return new SignatureLine(name, keyId, Bytes.of(signature.array()));
  }

  /** When {@code witness} cosigned {@code note}. */
  public static Instant verify(Note note, NoteKey witness) throws BadSignatureException {
    if (!witness.isWitnessKey()) {
      throw new IllegalArgumentException(witness.label() + " is not a witness key");
    }
    if (note.signatures().stream().noneMatch(witness::isClaimedBy)) {
      throw new BadSignatureException("it has no cosignature by " + witness.label());
    }
    SignatureLine line = note.verify(List.of(witness)).signatures().get(0);
    long seconds = ByteBuffer.wrap(line.signature().toArray()).getLong();
    return Instant.ofEpochSecond(Math.min(seconds, Instant.MAX.getEpochSecond()));
  }

  static boolean verifies(PublicKey key, byte[] text, byte[] signature) {
    if (signature.length != LENGTH) {
      return false;
    }
    long seconds = ByteBuffer.wrap(signature).getLong();
    return seconds >= 0
        && key.verify(message(seconds, text), Arrays.copyOfRange(signature, Long.BYTES, LENGTH));
  }

  private static byte[] message(long seconds, byte[] text) {
    return Bytes.concat(("cosignature/v1\ntime " + seconds + "\n").getBytes(UTF_8), text);
  }
}
