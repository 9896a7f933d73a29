package dev.onlooker.witness;

import dev.onlooker.witness.note.SignatureLine;
import java.util.List;

/** What the witness decided about one subtree. */
public sealed interface SubtreeVerdict {
  /** One line for each ML-DSA-44 key in use. */
  record Cosigned(List<SignatureLine> lines) implements SubtreeVerdict {}

  /** The witness is not signing for this log for now, for the reason given. */
  record Held(String reason) implements SubtreeVerdict {}

  /** The store no longer has what links the checkpoint to its head, which has this size. */
  record TooOld(long storedSize) implements SubtreeVerdict {}

  /** The proof does not put the subtree in the checkpoint's tree. */
  record BadProof() implements SubtreeVerdict {}
}
