package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import java.util.List;

/**
 * The watched domains as a tree of labels, read from the right. A name costs one look-up for each
 * of its labels, however many are watched. The tree is kept in arrays, since objects for a hundred
 * thousand names would take several times the memory, and the time to build.
 */
final class DomainIndex {
  private static final int ROOT = 0;
  private static final int NONE = 0;
  private static final byte[] UNREADABLE = CertificateNames.UNREADABLE.getBytes(ISO_8859_1);

  /** Hears of each item that a name matches. */
  interface Finder {
    /**
     * Takes an item that the name matches.
     *
     * @param labels how many the item has
     * @param isLiteral no wildcard had a part in it
     */
    void found(DomainItem item, int labels, boolean isLiteral);
  }

  private final List<DomainItem> items;

  /** Open addressing by parent and label: the hash in the high half, and the node in the low. */
  private long[] slots = new long[16];

  /** Each node's label runs from its own start to the next node's. */
  private byte[] labels = new byte[64];

  private int[] labelStart = new int[9];
  private int[] parent = new int[8];

  /** One more than the place in {@code items} of the node's own name, and of its subtree. */
  private int[] exact = new int[8];

  private int[] below = new int[8];
  private int nodes = 1;

  /** Children with an item come first, so that a name's last wildcard looks at no others. */
  private final int[] firstChild;

  private final int[] nextSibling;

  DomainIndex(List<DomainItem> items) {
    this.items = items;
    for (int i = 0; i < items.size(); i++) {
      add(items.get(i), i + 1);
    }
    firstChild = new int[nodes];
    nextSibling = new int[nodes];
    link(false);
    link(true);
  }

  private void add(DomainItem item, int number) {
    byte[] name = item.pattern().getBytes(ISO_8859_1);
    int from = item.coversBelow() ? 1 : 0;
    int node = ROOT;
    for (int end = name.length; end > from; ) {
      int start = startOfLabel(name, from, end);
      int child = child(node, name, start, end);
      node = child != NONE ? child : addChild(node, name, start, end);
      end = start - 1;
    }
    int[] numbers = item.coversBelow() ? below : exact;
    if (numbers[node] == NONE) {
      numbers[node] = number;
    }
  }

  private int addChild(int node, byte[] name, int start, int end) {
    int child = nodes++;
    if (child == parent.length) {
      grow();
    }
    int at = labelStart[child];
    if (at + end - start > labels.length) {
      labels = Arrays.copyOf(labels, 2 * (at + end - start));
    }
    System.arraycopy(name, start, labels, at, end - start);
    labelStart[child + 1] = at + end - start;
    parent[child] = node;
    place((long) hash(node, name, start, end) << 32 | child);
    return child;
  }

  private void grow() {
    int capacity = 2 * parent.length;
    labelStart = Arrays.copyOf(labelStart, capacity + 1);
    parent = Arrays.copyOf(parent, capacity);
    exact = Arrays.copyOf(exact, capacity);
    below = Arrays.copyOf(below, capacity);
    long[] old = slots;
    slots = new long[2 * capacity];
    for (long slot : old) {
      if (slot != NONE) {
        place(slot);
      }
    }
  }

  private void place(long slot) {
    int at = (int) (slot >> 32) & (slots.length - 1);
    while (slots[at] != NONE) {
      at = (at + 1) & (slots.length - 1);
    }
    slots[at] = slot;
  }

  private void link(boolean withItem) {
    for (int node = nodes - 1; node > ROOT; node--) {
      if (hasItem(node) == withItem) {
        nextSibling[node] = firstChild[parent[node]];
        firstChild[parent[node]] = node;
      }
    }
  }

  private boolean hasItem(int node) {
    return exact[node] != NONE || below[node] != NONE;
  }

  private int child(int node, byte[] name, int start, int end) {
    int hash = hash(node, name, start, end);
    int mask = slots.length - 1;
    for (int at = hash & mask; slots[at] != NONE; at = (at + 1) & mask) {
      int child = (int) slots[at];
      if ((int) (slots[at] >> 32) == hash
          && parent[child] == node
          && Arrays.equals(labels, labelStart[child], labelStart[child + 1], name, start, end)) {
        return child;
      }
    }
    return NONE;
  }

  private static int hash(int node, byte[] name, int start, int end) {
    long hash = node;
    for (int i = start; i < end; i++) {
      hash = hash * 0x100000001b3L + name[i];
    }
    return (int) ((hash * 0x9e3779b97f4a7c15L) >>> 32);
  }

  private static int startOfLabel(byte[] name, int from, int end) {
    int start = end;
    while (start > from && name[start - 1] != '.') {
      start--;
    }
    return start;
  }

  /** Whether a name, as {@link CertificateNames} gives them, matches any item. */
  boolean matches(byte[] name, int from, int to) {
    return walk(ROOT, 0, true, name, from, to, 1, (item, labels, isLiteral) -> {}) > 0;
  }

  /** Finds what a name matches. A wildcard is followed no further once it has found enough. */
  void find(String name, int enough, Finder finder) {
    walk(ROOT, 0, true, name.getBytes(ISO_8859_1), 0, name.length(), enough, finder);
  }

  /**
   * Matches what is left of a name against a node and its subtree, and counts the items found. No
   * label is left once {@code end} is before {@code from}.
   */
  private int walk(
      int node,
      int depth,
      boolean isLiteral,
      byte[] name,
      int from,
      int end,
      int enough,
      Finder finder) {
    int found = report(below[node], depth, isLiteral, finder);
    if (end < from) {
      return found + report(exact[node], depth, isLiteral, finder);
    }
    if (firstChild[node] == NONE) {
      return found;
    }
    int start = startOfLabel(name, from, end);
    boolean isAny = isAnyLabel(name, start, end);
    if (!isAny && !hasStar(name, start, end)) {
      int child = child(node, name, start, end);
      return child == NONE
          ? found
          : found + walk(child, depth + 1, isLiteral, name, from, start - 1, enough, finder);
    }
    int wild = 0;
    for (int child = firstChild[node];
        child != NONE && wild < enough && (start > from || hasItem(child));
        child = nextSibling[child]) {
      if (isAny || fitsGlob(child, name, start, end)) {
        wild += walk(child, depth + 1, false, name, from, start - 1, enough - wild, finder);
      }
    }
    return found + wild;
  }

  private int report(int number, int depth, boolean isLiteral, Finder finder) {
    if (number == NONE) {
      return 0;
    }
    finder.found(items.get(number - 1), depth, isLiteral);
    return 1;
  }

  /** A wildcard, a label that the CA has redacted, or one that cannot be read. */
  private static boolean isAnyLabel(byte[] name, int start, int end) {
    return end - start == 1
        ? name[start] == '*' || name[start] == '?'
        : Arrays.equals(name, start, end, UNREADABLE, 0, UNREADABLE.length);
  }

  private static boolean hasStar(byte[] name, int start, int end) {
    for (int i = start; i < end; i++) {
      if (name[i] == '*') {
        return true;
      }
    }
    return false;
  }

  /** Only the latest star is ever tried again, so many stars cost no more than one each. */
  private boolean fitsGlob(int node, byte[] glob, int start, int end) {
    int at = labelStart[node];
    int next = start;
    int afterStar = -1;
    int starEnd = at;
    while (at < labelStart[node + 1]) {
      if (next < end && glob[next] == '*') {
        afterStar = ++next;
        starEnd = at;
      } else if (next < end && glob[next] == labels[at]) {
        next++;
        at++;
      } else if (afterStar >= 0) {
        next = afterStar;
        at = ++starEnd;
      } else {
        return false;
      }
    }
    while (next < end && glob[next] == '*') {
      next++;
    }
    return next == end;
  }
}
