package dev.onlooker.monitor.fork;

import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Internal;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Proof that a log signed two histories: two heads that fix different roots for one size. Holding
 * one means that it has been verified.
 */
public final class Evidence {
  /** The same order on every node, so that the same two heads make the same evidence. */
  static final Comparator<TreeState> ORDER =
      Comparator.comparingLong(TreeState::size).thenComparing(state -> state.root().hex());

  /** A head, and the roots that are known under it. */
  record Side(Sighting seen, Prefixes known) {
    Prefix at(long size) {
      return new Prefix(known.at(size).root(), known.proofFrom(size));
    }
  }

  private final Side smaller;
  private final Side larger;
  private final BranchComparison comparison;

  private Evidence(Side smaller, Side larger) {
    this.smaller = smaller;
    this.larger = larger;
    // The first format also takes two roots of size 0, and 0.1 may have stored such a file.
    this.comparison =
        larger.seen.size() == 0 && !smaller.known.equals(larger.known)
            ? new BranchComparison(0, OptionalLong.of(0))
            : BranchComparison.of(smaller.known, larger.known);
  }

  /** Evidence, if the heads conflict. {@code prefix} is null exactly when their sizes are equal. */
  public static Optional<Evidence> of(Sighting smaller, Sighting larger, @Nullable Prefix prefix) {
    if (flaw(smaller.head(), larger.head(), prefix).isPresent()) {
      return Optional.empty();
    }
    TreeState tree = larger.head().state();
    Optional<Prefixes> known =
        prefix == null
            ? Optional.of(Prefixes.of(tree))
            : Prefixes.of(new TreeState(smaller.size(), prefix.root()), prefix.proof(), tree);
    var bare = new Side(smaller, Prefixes.of(smaller.head().state()));
    return known.map(found -> new Evidence(bare, new Side(larger, found)));
  }

  /** Evidence, if the steps conflict and keys that the log has today signed both heads. */
  @Internal
  public static Optional<Evidence> between(Log log, Step one, Step other) {
    return one.open(log)
        .flatMap(
            first ->
                other
                    .open(log)
                    .flatMap(
                        second ->
                            between(
                                new Side(first, one.prefixes()),
                                new Side(second, other.prefixes()))));
  }

  /** What {@link BranchComparison} finds is checked again, by the rule that a verifier applies. */
  static Optional<Evidence> between(Side one, Side other) {
    boolean inOrder = ORDER.compare(one.known.tree(), other.known.tree()) <= 0;
    return Optional.of(inOrder ? new Evidence(one, other) : new Evidence(other, one))
        .filter(found -> found.comparison.conflicts() && found.flaw().isEmpty());
  }

  private Optional<String> flaw() {
    Head first = smaller.seen.head();
    Head second = larger.seen.head();
    return isFirstFormat()
        ? flaw(first, second, prefix().orElse(null))
        : flaw(size(), first, smaller.at(size()), second, larger.at(size()));
  }

  /**
   * Why these do not prove a split view at the smaller head's size. Every accusation that Onlooker
   * makes passes through here, or through the next method.
   */
  static Optional<String> flaw(Head smaller, Head larger, @Nullable Prefix prefix) {
    Optional<String> unrelated = unrelated(smaller, larger);
    if (unrelated.isPresent()) {
      return unrelated;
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
    if (!leads(smaller.size(), prefix, larger)) {
      return Optional.of("the proof does not lead from prefixRoot to the larger head");
    }
    return prefix.root().equals(smaller.root())
        ? Optional.of("the proof shows that the larger tree extends the smaller, so they agree")
        : Optional.empty();
  }

  /** Why these do not prove that the two trees differ in their first {@code size} leaves. */
  static Optional<String> flaw(long size, Head one, Prefix ofOne, Head other, Prefix ofOther) {
    Optional<String> unrelated = unrelated(one, other);
    if (unrelated.isPresent()) {
      return unrelated;
    }
    if (size <= 0) {
      return Optional.of("\"size\" must be over 0, since every tree extends the empty one");
    }
    if (size > Math.min(one.size(), other.size())) {
      return Optional.of("\"size\" is larger than one of the heads");
    }
    if (!leads(size, ofOne, one)) {
      return Optional.of("the first head's proof does not lead from its prefixRoot to it");
    }
    if (!leads(size, ofOther, other)) {
      return Optional.of("the second head's proof does not lead from its prefixRoot to it");
    }
    return ofOne.root().equals(ofOther.root())
        ? Optional.of("both trees have the same root at size " + size + ", so they agree")
        : Optional.empty();
  }

  private static Optional<String> unrelated(Head one, Head other) {
    if (!one.origin().equals(other.origin()) || one.log().format() != other.log().format()) {
      return Optional.of("the heads are of two different logs");
    }
    return one.signers().isEmpty() || other.signers().isEmpty()
        ? Optional.of("a head that nobody has signed shows nothing")
        : Optional.empty();
  }

  private static boolean leads(long size, Prefix prefix, Head head) {
    return Proofs.verifyConsistency(
        new TreeState(size, prefix.root()), head.state(), prefix.proof());
  }

  public Log log() {
    return smaller.seen.head().log();
  }

  public Sighting smaller() {
    return smaller.seen;
  }

  public Sighting larger() {
    return larger.seen;
  }

  List<Side> sides() {
    return List.of(smaller, larger);
  }

  /** The smaller head and the larger, each with the roots that are known under it. */
  @Internal
  public List<Step> steps() {
    return Stream.of(smaller, larger)
        .map(it -> new Step(it.known, it.seen.head().signed(), it.seen.seenBy(), it.seen.seenAt()))
        .toList();
  }

  /** Whether the roots differ at the smaller head's own size, as the first format needs. */
  public boolean isFirstFormat() {
    return isFirstFormat(smaller.known, larger.known);
  }

  static boolean isFirstFormat(Prefixes one, Prefixes other) {
    return one.knows(other.tree().size()) || other.knows(one.tree().size());
  }

  /** The size at which the file shows two roots. */
  public long size() {
    return isFirstFormat() ? smaller.seen.size() : partedBy();
  }

  /** How each tree begins at {@link #size}, the smaller tree first. */
  public List<Prefix> prefixes() {
    return List.of(smaller.at(size()), larger.at(size()));
  }

  /** How the larger tree begins at the smaller's size. Empty at equal sizes, or if not known. */
  public Optional<Prefix> prefix() {
    return isFirstFormat() && smaller.seen.size() < larger.seen.size()
        ? Optional.of(larger.at(size()))
        : Optional.empty();
  }

  /** The largest size up to which the branches are proven to be the same; 0 if there is none. */
  public long partedAfter() {
    return comparison.agreed();
  }

  /** The smallest size at which they are proven to differ. */
  public long partedBy() {
    return comparison.parted().orElseThrow();
  }

  /** Where the branches parted, in one sentence. */
  public String parting() {
    return partedAfter() == 0
        ? "The branches had parted by size " + partedBy() + "."
        : "The branches parted between sizes " + partedAfter() + " and " + partedBy() + ".";
  }

  /** What is proven, in a sentence or two. */
  public String summary() {
    long small = smaller.seen.size();
    long large = larger.seen.size();
    if (log().observed()) {
      return "The trail was attested at size %d by %s, and at size %d with other records by %s. This is attested, not proven: it rests on their word."
          .formatted(small, signersOf(smaller.seen), large, signersOf(larger.seen));
    }
    if (!isFirstFormat()) {
      return "The log signed trees of sizes %d and %d whose first %d entries differ. %s"
          .formatted(small, large, size(), parting());
    }
    return small == large
        ? "The log signed two different trees of size " + small + "."
        : "The log signed a tree of size %d, and a tree of size %d that does not begin with it."
            .formatted(small, large);
  }

  private static String signersOf(Sighting seen) {
    return seen.head().signers().stream()
        .map(key -> key.name().orElse(key.label()))
        .distinct()
        .collect(Collectors.joining(" and "));
  }
}
