package dev.onlooker.monitor.entries;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.ProvenTree;
import dev.onlooker.witness.merkle.Subtree;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a log served for one batch: its pages, and the second copies of those that did not verify.
 * An entry is good if either copy of it is, since a flaky path may damage each in another place.
 */
final class ServedEntries {
  private final List<ServedPage> pages;
  private final List<ServedPage> copies;

  /** The first pages, with each second copy in the place of what it repeats. */
  private final List<Subtree> latestLeaves;

  private final List<Subtree> firstLeaves;

  /** {@code pages} are in order and have no gap. */
  ServedEntries(List<ServedPage> pages) {
    this(pages, List.of());
  }

  private ServedEntries(List<ServedPage> pages, List<ServedPage> copies) {
    this.pages = pages;
    this.copies = copies;
    this.firstLeaves = new ArrayList<>();
    pages.forEach(page -> firstLeaves.addAll(page.leaves()));
    this.latestLeaves = new ArrayList<>();
    for (long index = start(); !copies.isEmpty() && index < end(); index++) {
      ServedPage page = latestWith(index);
      if (page != null) {
        latestLeaves.add(page.leaves().get((int) (index - page.start())));
      }
    }
  }

  ServedEntries withCopies(List<ServedPage> copies) {
    return new ServedEntries(pages, copies);
  }

  List<ServedPage> pages() {
    return pages;
  }

  long start() {
    return pages.get(0).start();
  }

  long end() {
    return pages.get(pages.size() - 1).end();
  }

  /** The tree with every leaf that these entries prove. */
  ProvenTree provenIn(ProvenTree tree) {
    return tree.learn(firstLeaves).learn(latestLeaves);
  }

  /** The entry that a part proves, if the part is a leaf and a copy hashes to it. */
  @Nullable Entry provenBy(Subtree part) {
    if (part.end() - part.start() != 1) {
      return null;
    }
    Entry first = provenBy(part, pages);
    return first != null ? first : provenBy(part, copies);
  }

  private static @Nullable Entry provenBy(Subtree leaf, List<ServedPage> among) {
    ServedPage page = intactAt(leaf.start(), among);
    return page != null && page.leaf(leaf.start()).equals(leaf.root())
        ? page.entry(leaf.start())
        : null;
  }

  /** The hash of the last copy of an entry that could be cut out. */
  Optional<Hash> leaf(long index) {
    return Optional.ofNullable(latestWith(index)).map(page -> page.leaf(index));
  }

  /** The last page from which an entry could be cut out. */
  @Nullable ServedPage latestWith(long index) {
    ServedPage copy = intactAt(index, copies);
    return copy != null ? copy : intactAt(index, pages);
  }

  /** The page that should have held an entry. */
  ServedPage pageFor(long index) {
    return pages.stream().filter(page -> index < page.end()).findFirst().orElseThrow();
  }

  private static @Nullable ServedPage intactAt(long index, List<ServedPage> among) {
    for (ServedPage page : among) {
      if (page.start() <= index && index < page.intactEnd()) {
        return page;
      }
    }
    return null;
  }
}
