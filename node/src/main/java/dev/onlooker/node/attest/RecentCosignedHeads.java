package dev.onlooker.node.attest;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosignature;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The recent heads of one log that known witnesses have cosigned. Safe for use by several threads.
 */
final class RecentCosignedHeads {
  private static final int MAX_HEADS = 32;
  private static final int OVERHEAD = 400;

  /** Two heads that one witness cosigned, the smaller first. */
  record Pair(NoteKey witness, Attested smaller, Attested larger) {}

  /**
   * @param merged the head with every cosignature now known for it
   * @param advanced the witnesses for whom it is the largest head yet
   */
  record Added(Attested merged, boolean isNews, List<NoteKey> advanced) {}

  /** Smallest first. */
  private final List<Attested> heads = new ArrayList<>(1);

  private final Set<TreeState> ours = new HashSet<>(1);
  private final Set<List<Object>> asked = new HashSet<>(1);

  /** Whether what the store holds for the log has been read in. */
  volatile boolean loaded;

  synchronized Added add(Attested seen, boolean local) {
    List<NoteKey> advanced =
        seen.cosignatures().stream()
            .map(Cosignature::witness)
            .filter(witness -> latestOf(witness).filter(head -> size(head) >= size(seen)).isEmpty())
            .toList();
    Optional<Attested> known = find(seen);
    Attested merged = known.map(head -> head.merge(seen)).orElse(seen);
    boolean fresher =
        known.isPresent() && !known.get().cosignatures().equals(merged.cosignatures());
    known.ifPresent(heads::remove);
    heads.add(merged);
    heads.sort(Comparator.comparingLong(RecentCosignedHeads::size));
    if (local) {
      ours.add(seen.head().state());
    }
    trim(merged);
    // Only a witness's latest head is passed on, so only that can be news.
    return new Added(
        merged, !advanced.isEmpty() || (fresher && latest().contains(merged)), advanced);
  }

  /** Drops the smallest head that is no witness's latest, and has had its turn to be compared. */
  private void trim(Attested newest) {
    if (heads.size() > MAX_HEADS) {
      List<Attested> latest = latest();
      heads.stream()
          .filter(head -> !latest.contains(head) && !head.equals(newest))
          .findFirst()
          .ifPresent(heads::remove);
      List<TreeState> kept = heads.stream().map(head -> head.head().state()).toList();
      ours.retainAll(kept);
      asked.removeIf(pair -> !kept.containsAll(pair.subList(1, 3)));
    }
  }

  synchronized Optional<Attested> find(Attested like) {
    return heads.stream().filter(like::isOfSameBytes).findAny();
  }

  /** Whether this node is known to have cosigned it from this store. */
  synchronized boolean isOurs(Attested head) {
    return ours.contains(head.head().state());
  }

  /** The largest head of each witness. */
  synchronized List<Attested> latest() {
    return witnesses().stream().flatMap(witness -> latestOf(witness).stream()).distinct().toList();
  }

  /**
   * Each witness's neighbouring heads of one size, or of different sizes, that were not given
   * before.
   */
  synchronized List<Pair> newPairs(boolean sameSize) {
    var pairs = new ArrayList<Pair>();
    for (NoteKey witness : witnesses()) {
      List<Attested> signed = heads.stream().filter(head -> head.by(witness).isPresent()).toList();
      for (int i = 1; i < signed.size(); i++) {
        TreeState smaller = signed.get(i - 1).head().state();
        TreeState larger = signed.get(i).head().state();
        if (!smaller.equals(larger)
            && (smaller.size() == larger.size()) == sameSize
            && asked.add(List.of(witness, smaller, larger))) {
          pairs.add(new Pair(witness, signed.get(i - 1), signed.get(i)));
        }
      }
    }
    return pairs;
  }

  /** Roughly the bytes of memory that this holds. */
  synchronized int weight() {
    return OVERHEAD
        + heads.stream()
            .mapToInt(
                head ->
                    OVERHEAD
                        + 2 * head.head().signed().length()
                        + head.cosignatures().stream()
                            .mapToInt(one -> OVERHEAD + one.bytes().length())
                            .sum())
            .sum();
  }

  private List<NoteKey> witnesses() {
    return heads.stream()
        .flatMap(head -> head.cosignatures().stream())
        .map(Cosignature::witness)
        .distinct()
        .toList();
  }

  private Optional<Attested> latestOf(NoteKey witness) {
    return heads.stream()
        .filter(head -> head.by(witness).isPresent())
        .reduce((earlier, later) -> later);
  }

  private static long size(Attested head) {
    return head.head().size();
  }
}
