package dev.onlooker.monitor.trail;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The hash chains in a trail, by name: one for each session, tenant or agent, as its format has it.
 *
 * @param <S> what else the format remembers of each chain
 */
@Internal
public final class Chains<S> {
  private static final int MAX_OPEN = 500_000;
  private static final int MAX_TIPS = 1024;

  /** Where one chain stands. */
  public final class Chain {
    public final S state = fresh.get();
    private List<String> tips = List.of();
    private long sequence = -1;
    private long records;
    private int part = Chains.this.part;
    private boolean whole;
    private boolean afterGap;

    /** Whether it has been followed from its genesis, with no gap. */
    public boolean isWhole() {
      return whole;
    }

    /** How many of its records have been linked. */
    public long records() {
      return records;
    }

    /** Whether the last record was checked against one before it. */
    public boolean isLinked() {
      return records > 1 && !afterGap;
    }

    /** Checks that the record that was linked last is the next by number. */
    public void count(String field, long number, long first) {
      if (afterGap
          ? number <= sequence
          : records > 1 ? number != sequence + 1 : whole && number != first) {
        throw Broken.mismatch(
            field + " does not follow the one before", records > 1 ? sequence + 1 : first, number);
      }
      if (afterGap && number == sequence + 1) {
        throw new Broken("it is the next by " + field + ", but does not link to the record before");
      }
      sequence = number;
    }
  }

  private final Walk walk;
  private final Supplier<S> fresh;
  private final Map<String, Chain> open = new LinkedHashMap<>(16, 0.75f, true);
  private final Readings<Integer> linkRule = new Readings<>(List.of(0, 1));
  private Optional<String> firstLink = Optional.empty();
  private int part;
  private int gapAllowedBefore;

  Chains(Walk walk, Supplier<S> fresh) {
    this.walk = walk;
    this.fresh = fresh;
  }

  /**
   * Adds a record to its chain.
   *
   * @param link what the record says, in {@code field}, came before it
   * @param isGenesis whether that is how a chain begins
   * @param hashes what the next record must say; a second is another reading of the format
   */
  public Chain link(String name, String field, String link, boolean isGenesis, String... hashes) {
    return link(name, field, link, isGenesis, walk.rules().midway(), List.of(hashes));
  }

  /** The same in an export of a period, which may begin anywhere. */
  public Chain linkAnywhere(
      String name, String field, String link, boolean isGenesis, String hash) {
    return link(name, field, link, isGenesis, true, List.of(hash));
  }

  private Chain link(
      String name,
      String field,
      String link,
      boolean isGenesis,
      boolean midway,
      List<String> hashes) {
    firstLink = firstLink.or(() -> Optional.of(link));
    String key = keyOf(name);
    Chain chain = open.get(key);
    // A writer may start afresh in a new file.
    if (chain == null || (isGenesis && chain.part < part && !walk.rules().live())) {
      if (!isGenesis && !midway) {
        throw new Broken(
            "a chain's first record links to one that is not here",
            field
                + " is "
                + Text.quote(link)
                + "; if this is a later part of a trail, give --partial");
      }
      chain = begin(key, isGenesis);
    } else {
      List<String> tips = chain.tips;
      chain.afterGap = chain.part < gapAllowedBefore && !tips.contains(link);
      if (chain.afterGap) {
        chain.whole = false;
        walk.count(Walk.Tally.GAPS);
      } else if (tips.size() > 1) {
        linkRule.require(field + " is not the hash of the record before", link, tips::get);
      } else {
        Broken.requireEqual(field + " is not the hash of the record before", tips.get(0), link);
      }
    }
    chain.tips = hashes;
    chain.part = part;
    chain.records++;
    return chain;
  }

  private Chain begin(String key, boolean isGenesis) {
    if (open.size() == MAX_OPEN) {
      throw new Broken("it is over the limit of " + MAX_OPEN + " open chains");
    }
    if (!isGenesis) {
      walk.caveat(
          "What came before a chain's first record here: it does not begin at its genesis.");
    }
    var chain = new Chain();
    chain.whole = isGenesis;
    open.put(key, chain);
    return chain;
  }

  /** Frees a chain that has ended. A record that links to it is then broken. */
  public void close(String name) {
    open.remove(keyOf(name));
  }

  /** A name is a stranger's text, and may be of any length. */
  private static String keyOf(String name) {
    return name.length() > 64 ? Values.sha256(name).hex() : name;
  }

  public int openCount() {
    return open.size();
  }

  void nextPart(boolean afterGap) {
    part++;
    gapAllowedBefore = afterGap ? part : gapAllowedBefore;
  }

  Optional<Hash> firstLink() {
    return firstLink.map(Values::sha256);
  }

  /** The links by which the most recent chains would go on. */
  List<Hash> tips() {
    return open.values().stream()
        .skip(Math.max(0, open.size() - MAX_TIPS))
        .flatMap(chain -> chain.tips.stream())
        .map(Values::sha256)
        .toList();
  }
}
