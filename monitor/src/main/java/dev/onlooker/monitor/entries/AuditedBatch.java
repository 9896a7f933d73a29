package dev.onlooker.monitor.entries;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.ProvenTree;
import dev.onlooker.witness.merkle.Subtree;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * The one way for an entry to leave a stream: it is among {@link #entries} only if its hash is the
 * leaf that the {@link ProvenTree} has at its index.
 */
final class AuditedBatch implements ProvenBatch {
  private final ProvenTree tree;
  private final long end;
  private final List<Entry> entries;
  private final List<BadEntry> bad = new ArrayList<>();

  AuditedBatch(ProvenTree tree, ServedEntries served, long from, long to) {
    this.tree = tree;
    this.end = to;
    this.entries = new ArrayList<>((int) Math.max(0, to - from));
    long unjudged = from;
    for (Subtree part : tree.parts(from, to)) {
      Entry entry = served.provenBy(part);
      if (entry != null) {
        addRuns(served, unjudged, part.start());
        entries.add(entry);
        unjudged = part.end();
      }
    }
    addRuns(served, unjudged, to);
  }

  /** Entries that could not be cut out make a run apart from those that hash wrongly. */
  private void addRuns(ServedEntries served, long from, long to) {
    for (long start = from, next = from; start < to; start = next) {
      boolean intact = served.latestWith(start) != null;
      while (next < to && (served.latestWith(next) != null) == intact) {
        next++;
      }
      bad.add(run(served, start, next));
    }
  }

  private BadEntry run(ServedEntries served, long start, long end) {
    Optional<Hash> expected =
        Optional.of(tree.partAt(start)).filter(AuditedBatch::isLeaf).map(Subtree::root);
    ServedPage page = served.latestWith(start);
    if (page == null) {
      Page damaged = served.pageFor(start).page();
      return new BadEntry(
          start,
          end - start,
          damaged.body().orElseThrow(),
          expected,
          "it cannot be cut out of the log's answer: " + damaged.damage().orElseThrow(),
          true);
    }
    return new BadEntry(
        start,
        end - start,
        Bytes.of(page.entry(start).leaf()),
        expected,
        expected.isPresent()
            ? "its hash is not the one that the head has at that index"
            : "it and its neighbours do not hash to what the head has there, and the log gives no"
                + " proof that tells them apart",
        page.page().body().isPresent());
  }

  private static boolean isLeaf(Subtree part) {
    return part.end() - part.start() == 1;
  }

  ProvenTree tree() {
    return tree;
  }

  @Override
  public long end() {
    return end;
  }

  @Override
  public List<Entry> entries() {
    return Collections.unmodifiableList(entries);
  }

  @Override
  public List<BadEntry> bad() {
    return Collections.unmodifiableList(bad);
  }

  @Override
  public List<Hash> inclusionProof(long index) {
    return tree.inclusionProof(index);
  }
}
