package dev.onlooker.monitor.trail;

import dev.onlooker.witness.wire.Internal;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Tells whether an ID has been met before, in 8 bytes each. Past its limit it learns no more. */
@Internal
public final class Seen {
  private static final int MAX_SLOTS = 1 << 21;

  private final Walk walk;
  private long[] slots = new long[64];
  private int size;

  public Seen(Walk walk) {
    this.walk = walk;
  }

  /** False if it has been met. */
  public boolean add(String id) {
    long mark = markOf(id);
    int slot = find(slots, mark);
    if (slots[slot] == mark) {
      return false;
    }
    if (size < slots.length / 4 * 3) {
      slots[slot] = mark;
      size++;
    } else if (slots.length < MAX_SLOTS) {
      long[] old = slots;
      slots = new long[2 * old.length];
      Arrays.stream(old).filter(kept -> kept != 0).forEach(kept -> slots[find(slots, kept)] = kept);
      return add(id);
    } else {
      walk.caveat("That IDs are unique, past the first million and a half.");
    }
    return true;
  }

  public boolean contains(String id) {
    return slots[find(slots, markOf(id))] != 0;
  }

  private static long markOf(String id) {
    return ByteBuffer.wrap(Values.sha256(id).toArray()).getLong() | 1;
  }

  private static int find(long[] table, long mark) {
    int slot = (int) (mark >>> 32) & (table.length - 1);
    while (table[slot] != 0 && table[slot] != mark) {
      slot = (slot + 1) & (table.length - 1);
    }
    return slot;
  }
}
