package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A signed head, with the roots that its consistency proof fixes. A bare head is a step that fixes
 * only its own root.
 *
 * <p>Steps are compared by their hashes alone. The signature was checked when the head arrived, and
 * is checked again, under the keys of that day, before the head goes into evidence.
 */
@Internal
public final class Step {
  private final Prefixes prefixes;
  private final Bytes signed;
  final @Nullable String seenBy;
  final @Nullable Instant seenAt;

  /** The head, if its signature has been checked since it was last read from the store. */
  private volatile @Nullable Head checked;

  Step(Prefixes prefixes, Bytes signed, @Nullable String seenBy, @Nullable Instant seenAt) {
    this.prefixes = prefixes;
    this.signed = signed;
    this.seenBy = seenBy;
    this.seenAt = seenAt;
  }

  /** A bare head. */
  public static Step of(Sighting seen) {
    Head head = seen.head();
    var step = new Step(Prefixes.of(head.state()), head.signed(), seen.seenBy(), seen.seenAt());
    step.checked = head;
    return step;
  }

  /** The same, keeping its cosignatures. */
  public static Step of(Attested head, String seenBy, Instant seenAt) {
    var seen = new Sighting(head.head(), seenBy, seenAt);
    var step =
        new Step(
            Prefixes.of(head.head().state()), Bytes.of(head.published()), seen.seenBy(), seenAt);
    // A trail's head is signed only by its cosignatures.
    step.checked = head.head().log().observed() ? null : head.head();
    return step;
  }

  /** The step from {@code older} to this head, if {@code proof} leads there. */
  public Optional<Step> from(TreeState older, List<Hash> proof) {
    return Prefixes.of(older, proof, head()).map(this::with);
  }

  /** The same head with no proof. */
  Step bare() {
    return with(Prefixes.of(head()));
  }

  private Step with(Prefixes known) {
    var step = new Step(known, signed, seenBy, seenAt);
    step.checked = checked;
    return step;
  }

  public Prefixes prefixes() {
    return prefixes;
  }

  /** The head as the log signed it, with any cosignatures that were verified. */
  public Bytes signed() {
    return signed;
  }

  /** Not so for a head of ours that was imported as a root alone, or was too large to keep. */
  boolean isSigned() {
    return signed.length() > 0;
  }

  public TreeState head() {
    return prefixes.tree();
  }

  long size() {
    return head().size();
  }

  BranchComparison against(Step other) {
    return BranchComparison.of(prefixes, other.prefixes);
  }

  /** Whether it fixes every root that {@code other} does, under the same head. */
  boolean repeats(Step other) {
    return head().equals(other.head())
        && (other.prefixes.proof().isEmpty() || prefixes.equals(other.prefixes));
  }

  /** Empty if no key that the log has today signed it. */
  Optional<Sighting> open(Log log) {
    Head head = checked;
    try {
      if (head == null || !head.log().equals(log)) {
        head = Attested.open(log, signed.toArray(), List.of()).head();
        checked = head;
      }
    } catch (MalformedException | BadSignatureException keyNoLongerTrusted) {
      return Optional.empty();
    }
    return head.state().equals(head())
        ? Optional.of(new Sighting(head, seenBy, seenAt))
        : Optional.empty();
  }

  /** Roughly the bytes that it takes to keep. */
  int weight() {
    return signed.length() + Hash.LENGTH * prefixes.proof().size();
  }

  @Override
  public String toString() {
    return prefixes.toString();
  }
}
