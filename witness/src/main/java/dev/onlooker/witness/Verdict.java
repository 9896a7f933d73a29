package dev.onlooker.witness;

import dev.onlooker.witness.merkle.TreeState;

/** What the witness decided about one head. */
public sealed interface Verdict {
  /** The head extends everything cosigned before, and is on disk. */
  record Cosigned(CosignedHead head, Attested attested) implements Verdict {}

  /** The witness is not cosigning this log for now, for the reason given. */
  record Held(String reason) implements Verdict {}

  /** The old size given is larger than the head's own. */
  record OldSizeTooLarge() implements Verdict {}

  /** The witness needs a proof from another size: as a rule, the one that it last cosigned. */
  record WrongOldSize(long storedSize) implements Verdict {}

  /** The proof does not link the stored head to this one. By itself, that proves nothing. */
  record BadProof(TreeState stored) implements Verdict {}

  /** The head has the stored size, with another root. */
  record Conflict(TreeState stored) implements Verdict {}
}
