package dev.onlooker.witness;

import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.time.Instant;

/** A witness's signature on a head. Only a signature check, or that witness itself, makes one. */
public final class Cosignature {
  private final NoteKey witness;
  private final Bytes bytes;
  private final Instant time;

  Cosignature(NoteKey witness, Bytes bytes, Instant time) {
    this.witness = witness;
    this.bytes = bytes;
    this.time = time;
  }

  public NoteKey witness() {
    return witness;
  }

  /** A note's signature line or a COSE_Sign1. */
  public Bytes bytes() {
    return bytes;
  }

  public Instant time() {
    return time;
  }
}
