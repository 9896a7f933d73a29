package dev.onlooker.monitor.trail;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Internal;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The state of verifying one audit trail: the record that has been reached, the leaves of its head
 * so far, and what could not be proved.
 */
public final class Walk {
  /** What is counted on the way, and what that leaves unproven. */
  public enum Tally {
    SIGNATURES(""),
    UNCHECKED("Who wrote it: %d of its signatures went unchecked for want of a key."),
    OWN_KEYS("Who wrote it: %d of its signatures were checked under a key from the trail itself."),
    UNSIGNED("Who wrote it: %d of its records are not signed."),
    ERASED(
        "What its erased records said: there are %d, and anyone who holds the file can erase one."),
    GAPS("What happened in its gaps: there are %d.");

    private final String caveat;

    Tally(String caveat) {
      this.caveat = caveat;
    }
  }

  public final Signatures signatures = new Signatures(this);

  private final Rules rules;
  private final Consumer<Hash> leaves;
  private final Set<String> caveats = new LinkedHashSet<>();
  private final Map<Tally, Long> tallies = new EnumMap<>(Tally.class);
  private Chains<?> chains = new Chains<>(this, Object::new);
  private String file = "";
  private long line;
  private long records;
  private boolean inRecord;

  /** {@code leaves} takes each record's leaf hash. They count only if the walk ends well. */
  public Walk(Rules rules, Consumer<Hash> leaves) {
    this.rules = rules;
    this.leaves = leaves;
  }

  public Rules rules() {
    return rules;
  }

  /** A format asks for its chains once. */
  @Internal
  public <S> Chains<S> chains(Supplier<S> fresh) {
    var made = new Chains<>(this, fresh);
    chains = made;
    return made;
  }

  /** What follows is from another file or, after a gap, another connection. */
  public void nextPart(String name, boolean afterGap) {
    at(name);
    chains.nextPart(afterGap);
  }

  /** What follows is about a whole file. */
  public void at(String name) {
    file = name;
    at(0);
  }

  public void at(long where) {
    line = where;
    inRecord = false;
  }

  /** What follows is about this value, which is no record. */
  public void at(JsonNode value) {
    at(value instanceof Located located ? located.line : line);
  }

  /** What follows is about this record. Its leaf covers all of it, whatever its format hashes. */
  public void record(ObjectNode whole) {
    record(whole, Canonical.WHOLE.sha256(whole));
  }

  /** The same, for a record that is known by a hash. */
  public void record(ObjectNode value, Hash hash) {
    at(value);
    inRecord = true;
    records++;
    leaves.accept(Hash.leaf(hash.toArray()));
  }

  public Broken.Place place() {
    return new Broken.Place(file, line, inRecord ? records : 0);
  }

  public long records() {
    return records;
  }

  public void count(Tally what) {
    tallies.merge(what, 1L, Long::sum);
  }

  public long tally(Tally what) {
    return tallies.getOrDefault(what, 0L);
  }

  /** Something that is not proven. It quotes nothing from the trail. */
  public void caveat(String what) {
    caveats.add(what);
  }

  public List<String> caveats() {
    return Stream.concat(
            Stream.of(Tally.values())
                .filter(what -> !what.caveat.isEmpty() && tally(what) > 0)
                .map(what -> String.format(Locale.ROOT, what.caveat, tally(what))),
            caveats.stream())
        .toList();
  }

  /** Runs some of the walk. What it throws is the first flaw in the trail, with its place. */
  public void run(Runnable steps) {
    try {
      steps.run();
    } catch (Broken flaw) {
      flaw.at(place());
      // A signature that is still being checked may be of an earlier record.
      signatures.settle();
      throw flaw;
    }
    signatures.settle();
  }

  /** Given keys must have signed something, or a trail could shed its signatures unnoticed. */
  public void requireKeysUsed() {
    if (!rules.keys().keys().isEmpty() && records > 0 && !signatures.anyByGivenKey()) {
      throw new Broken("nothing in it is signed by a key that was given");
    }
  }

  /** What its first record links to, as {@link #tips} would have given it. */
  public Optional<Hash> firstLink() {
    return chains.firstLink();
  }

  public List<Hash> tips() {
    return chains.tips();
  }
}
