package dev.onlooker.monitor.fork;

import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.note.NoteKey;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Proof that a witness cosigned both sides of a fork. Holding one means that it has been verified.
 */
public final class Equivocation {
  private final Evidence fork;
  private final NoteKey witness;
  private final List<Attested> heads;

  private Equivocation(Evidence fork, NoteKey witness, List<Attested> heads) {
    this.fork = fork;
    this.witness = witness;
    this.heads = heads;
  }

  /**
   * Proof, if the heads conflict as {@link Evidence#of} has it and {@code witness} cosigned both.
   */
  public static Optional<Equivocation> of(
      NoteKey witness, Attested smaller, Attested larger, @Nullable Prefix prefix) {
    return Evidence.of(
            new Sighting(smaller.head(), null, null),
            new Sighting(larger.head(), null, null),
            prefix)
        .flatMap(fork -> of(witness, fork, smaller, larger));
  }

  /** The same for two heads in any order, each with the roots that are known under it. */
  public static Optional<Equivocation> between(
      NoteKey witness, Attested one, Prefixes underOne, Attested other, Prefixes underOther) {
    if (!underOne.tree().equals(one.head().state())
        || !underOther.tree().equals(other.head().state())) {
      return Optional.empty();
    }
    return Evidence.between(
            new Evidence.Side(new Sighting(one.head(), null, null), underOne),
            new Evidence.Side(new Sighting(other.head(), null, null), underOther))
        .flatMap(fork -> of(witness, fork, one, other));
  }

  /** {@code one} and {@code other} are the fork's heads, in any order. */
  static Optional<Equivocation> of(NoteKey witness, Evidence fork, Attested one, Attested other) {
    boolean inOrder = fork.smaller().head().state().equals(one.head().state());
    List<Attested> heads =
        (inOrder ? Stream.of(one, other) : Stream.of(other, one))
            .map(
                head ->
                    head.only(
                        cosignature ->
                            cosignature.witness().publicKey().equals(witness.publicKey())))
            .toList();
    return heads.stream().anyMatch(head -> head.cosignatures().isEmpty())
        ? Optional.empty()
        : Optional.of(new Equivocation(fork, witness, heads));
  }

  public Evidence fork() {
    return fork;
  }

  public NoteKey witness() {
    return witness;
  }

  /** The smaller head and the larger, each with that witness's cosignature. */
  public List<Attested> heads() {
    return heads;
  }

  public String summary() {
    return "The witness " + witness.label() + " cosigned both sides of a fork. " + fork.summary();
  }
}
