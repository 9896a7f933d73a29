package dev.onlooker.monitor.fork;

import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Attested;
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
    List<Attested> heads =
        Stream.of(smaller, larger)
            .map(
                head ->
                    head.only(
                        cosignature ->
                            cosignature.witness().publicKey().equals(witness.publicKey())))
            .toList();
    return Evidence.of(
            new Sighting(smaller.head(), null, null),
            new Sighting(larger.head(), null, null),
            prefix)
        .filter(fork -> heads.stream().noneMatch(head -> head.cosignatures().isEmpty()))
        .map(fork -> new Equivocation(fork, witness, heads));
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
