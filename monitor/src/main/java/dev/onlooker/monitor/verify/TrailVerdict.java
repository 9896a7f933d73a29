package dev.onlooker.monitor.verify;

import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.wire.Bytes;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** What {@link TrailVerifier} found of an audit trail. */
public sealed interface TrailVerdict {
  /** Whether it keeps its format's rules, and agrees with the checkpoint and the copy, if any. */
  default boolean isVerified() {
    return this instanceof WellFormed trail
        && trail.differsFrom().isEmpty()
        && trail.checkpoint().map(AgainstCheckpoint::holds).orElse(true);
  }

  /**
   * The trail, or the other copy, breaks a rule of its format. If {@link Broken#isProof}, one key
   * has signed two histories.
   */
  record Invalid(Optional<TrailType> format, Broken flaw) implements TrailVerdict {}

  /** It has no records, and no checkpoint says whether it should. */
  record Empty() implements TrailVerdict {}

  /**
   * Every record keeps the format's rules. It may still disagree with a checkpoint or a copy.
   *
   * @param head its size is the number of records
   * @param signatures how many were checked
   * @param erased how many records have had their content erased
   * @param caveats what the records leave unproven, in sentences
   * @param differsFrom the first record, from 1, that is not the same in the other copy
   * @param proof of the record that was asked for: under the checkpoint if there is one, and
   *     otherwise under {@code head}. Empty if no such record is there.
   */
  record WellFormed(
      Optional<TrailType> format,
      TreeState head,
      long signatures,
      long erased,
      List<String> caveats,
      OptionalLong differsFrom,
      Optional<AgainstCheckpoint> checkpoint,
      Optional<Proof> proof)
      implements TrailVerdict {
    /** The proof and its checkpoint as one document, for someone who has only that record. */
    public Optional<TlogProof> tlogProof() {
      return checkpoint
          .map(against -> Bytes.of(against.witnessed().attested().published()))
          .flatMap(
              published ->
                  proof.map(
                      found ->
                          new TlogProof(Optional.empty(), found.index(), found.path(), published)));
    }
  }

  /** How the trail stands to a checkpoint, and who attested that checkpoint. */
  record AgainstCheckpoint(Fit fit, HeadVerdict witnessed) {
    boolean holds() {
      return fit == Fit.EXTENDS && witnessed.isVerified();
    }
  }

  /** Whether a trail begins with the records that were attested. */
  enum Fit {
    /** It does. */
    EXTENDS,
    /** It has fewer records than were attested. */
    CUT,
    /** It has enough records, but not the same ones. */
    REWRITTEN
  }

  /** An inclusion proof: {@code leaf} is at {@code index}, from 0, in {@code tree}. */
  record Proof(long index, Hash leaf, List<Hash> path, TreeState tree) {}
}
