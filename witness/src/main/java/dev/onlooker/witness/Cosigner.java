package dev.onlooker.witness;

import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.List;

/** A witness's name and key. Only {@link Witness} can make it sign. */
public final class Cosigner {
  private final String name;
  private final SigningKey key;

  /** Refuses a name that a signature line could not hold. */
  public Cosigner(String name, SigningKey key) throws MalformedException {
    this.name = SignatureLine.requireName(name);
    this.key = key;
  }

  public String name() {
    return name;
  }

  /** The keys that verify this witness's cosignatures. */
  public List<NoteKey> keys() {
    return List.of(NoteKey.forWitness(name, key.publicKey()));
  }

  CosignedHead cosign(Head head, Instant time) {
    HeadFormat format = head.log().format();
    Bytes cosignature =
        switch (format) {
          case CHECKPOINT ->
              Bytes.utf8(Cosignatures.sign(head.noteText(), name, key, time).toString());
          case AGTP -> CountersignedHead.countersign(head.signed(), head.origin(), name, key, time);
        };
    return new CosignedHead(
        head.origin(), format, head.state(), head.signed(), List.of(cosignature), time);
  }
}
