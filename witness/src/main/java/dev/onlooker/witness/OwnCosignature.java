package dev.onlooker.witness;

import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Proof that one of this witness's keys cosigned a tree. It binds the witness whether or not the
 * log and its key are known, so only the cosignature is checked.
 */
@Internal
public final class OwnCosignature {
  private final String origin;
  private final TreeState state;
  private final Instant time;

  private OwnCosignature(String origin, TreeState state, Instant time) {
    this.origin = origin;
    this.state = state;
    this.time = time;
  }

  static Optional<OwnCosignature> on(Attested seen, List<NoteKey> ownKeys) {
    return ownKeys.stream()
        .flatMap(key -> seen.by(key).stream())
        .findFirst()
        .map(ours -> new OwnCosignature(seen.head().origin(), seen.head().state(), ours.time()));
  }

  /** The witness may have had another name then, so its keys answer for any. */
  public static Optional<OwnCosignature> on(byte[] published, List<NoteKey> named) {
    try {
      var ownKeys = new ArrayList<NoteKey>();
      for (NoteKey key : named) {
        ownKeys.add(NoteKey.unnamed(key.publicKey()).asWitness());
      }
      if (HeadFormat.of(published) == HeadFormat.AGTP) {
        CountersignedHead head = CountersignedHead.parse(published);
        TreeState state = HeadFormat.claimedState(published);
        return ownKeys.stream()
            .flatMap(key -> head.find(key).stream())
            .findFirst()
            .map(ours -> new OwnCosignature(ours.origin(), state, ours.time()));
      }
      Note note = Note.parse(published);
      Checkpoint head = Checkpoint.parse(note);
      return ownKeys.stream()
          .flatMap(key -> Cosignatures.find(note, key).stream())
          .findFirst()
          .map(ours -> new OwnCosignature(head.origin(), head.state(), Cosignatures.timeOf(ours)));
    } catch (MalformedException notAHead) {
      return Optional.empty();
    }
  }

  public String origin() {
    return origin;
  }

  public TreeState state() {
    return state;
  }

  /** {@link Instant#EPOCH} for the signature of a subtree that starts at 0, which has no time. */
  public Instant time() {
    return time;
  }
}
