package dev.onlooker.monitor.fork;

import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Proof that a log signed two histories. Holding one means that it has been verified. */
public final class Evidence {
  private final Sighting smaller;
  private final Sighting larger;
  private final @Nullable Prefix prefix;

  private Evidence(Sighting smaller, Sighting larger, @Nullable Prefix prefix) {
    this.smaller = smaller;
    this.larger = larger;
    this.prefix = prefix;
  }

  /** Evidence, if the heads conflict. {@code prefix} is null exactly when their sizes are equal. */
  public static Optional<Evidence> of(Sighting smaller, Sighting larger, @Nullable Prefix prefix) {
    return flaw(smaller.head(), larger.head(), prefix).isPresent()
        ? Optional.empty()
        : Optional.of(new Evidence(smaller, larger, prefix));
  }

  /**
   * Why these do not prove a split view. Every accusation that Onlooker makes passes through here.
   */
  static Optional<String> flaw(Head smaller, Head larger, @Nullable Prefix prefix) {
    if (!smaller.origin().equals(larger.origin())
        || smaller.log().format() != larger.log().format()) {
      return Optional.of("the heads are of two different logs");
    }
    if (smaller.signers().isEmpty() || larger.signers().isEmpty()) {
      return Optional.of("a head that nobody has signed shows nothing");
    }
    if (smaller.size() > larger.size()) {
      return Optional.of("the smaller head must come first");
    }
    if (smaller.size() == larger.size()) {
      if (smaller.root().equals(larger.root())) {
        return Optional.of("both heads have the same size and root, so they agree");
      }
      return prefix == null ? Optional.empty() : Optional.of("heads of one size take no proof");
    }
    // Any proof from size 0 holds, so it would frame an honest log.
    if (smaller.size() == 0) {
      return Optional.of("the smaller tree is empty, and every tree extends the empty one");
    }
    if (prefix == null) {
      return Optional.of("heads of different sizes need a prefixRoot and a proof");
    }
    var claimed = new TreeState(smaller.size(), prefix.root());
    if (!Proofs.verifyConsistency(claimed, larger.state(), prefix.proof())) {
      return Optional.of("the proof does not lead from prefixRoot to the larger head");
    }
    return claimed.equals(smaller.state())
        ? Optional.of("the proof shows that the larger tree extends the smaller, so they agree")
        : Optional.empty();
  }

  public Log log() {
    return smaller.head().log();
  }

  public Sighting smaller() {
    return smaller;
  }

  public Sighting larger() {
    return larger;
  }

  /** How the larger tree really begins. Empty at equal sizes. */
  public Optional<Prefix> prefix() {
    return Optional.ofNullable(prefix);
  }

  /** What is proven, in one sentence. */
  public String summary() {
    if (log().observed()) {
      return "The trail was attested at size %d by %s, and at size %d with other records by %s. This is attested, not proven: it rests on their word."
          .formatted(smaller.size(), signersOf(smaller), larger.size(), signersOf(larger));
    }
    return prefix == null
        ? "The log signed two different trees of size " + smaller.size() + "."
        : "The log signed a tree of size "
            + smaller.size()
            + ", and a tree of size "
            + larger.size()
            + " that does not begin with it.";
  }

  private static String signersOf(Sighting seen) {
    return seen.head().signers().stream()
        .map(key -> key.name().orElse(key.label()))
        .distinct()
        .collect(Collectors.joining(" and "));
  }
}
