package dev.onlooker.monitor.entries;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Subtree;
import java.util.ArrayList;
import java.util.List;

/**
 * One answer of a log, with the hash of each entry. Nothing in it is proven.
 *
 * @param end the index after the last that it stands for, which damage puts past its last entry
 * @param leaves one for each entry
 */
record ServedPage(long start, long end, Page page, List<Subtree> leaves) {
  /** An entry's hash, and its nodes in the tree. */
  private static final int BYTES_PER_LEAF = 200;

  static ServedPage hash(long start, long end, Page page) {
    int count = (int) Math.min(page.entries().size(), end - start);
    var leaves = new ArrayList<Subtree>(count);
    for (Entry entry : page.entries().subList(0, count)) {
      long index = start + leaves.size();
      leaves.add(new Subtree(index, index + 1, Hash.leaf(entry.leaf())));
    }
    return new ServedPage(start, end, page, leaves);
  }

  /** The index after the last entry that could be cut out. */
  long intactEnd() {
    return start + leaves.size();
  }

  Entry entry(long index) {
    return page.entries().get((int) (index - start));
  }

  Hash leaf(long index) {
    return leaves.get((int) (index - start)).root();
  }

  /** About how much memory a page holds once it is hashed and proven. */
  static long bytesOf(Page page) {
    return page.bytes() + (long) page.entries().size() * BYTES_PER_LEAF;
  }
}
