package dev.onlooker.witness.merkle;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** An append-only tree with every hash in memory. Safe for use by several threads. */
public final class MemoryTree extends Tree {
  private final List<List<Hash>> rows = new ArrayList<>(List.of(new ArrayList<>()));

  public synchronized void append(Hash leaf) {
    Hash next = leaf;
    for (int height = 0; ; height++) {
      if (height == rows.size()) {
        rows.add(new ArrayList<>());
      }
      List<Hash> row = rows.get(height);
      row.add(next);
      if (row.size() % 2 == 1) {
        return;
      }
      next = Hash.node(row.get(row.size() - 2), next);
    }
  }

  public synchronized long size() {
    return rows.get(0).size();
  }

  /** A separate tree with this one's first {@code size} leaves. */
  public synchronized MemoryTree prefix(long size) {
    var copy = new MemoryTree();
    rows.get(0).subList(0, Math.toIntExact(size)).forEach(copy::append);
    return copy;
  }

  /** The content of a tile, if the tree is large enough to have it. */
  public synchronized Optional<byte[]> tile(Tile tile) {
    if (!tile.existsAt(size())) {
      return Optional.empty();
    }
    ByteBuffer content = ByteBuffer.allocate(tile.width() * Hash.LENGTH);
    for (int i = 0; i < tile.width(); i++) {
      content.put(subtree(tile.level() * tile.height(), tile.first() + i).toArray());
    }
    return Optional.of(content.array());
  }

  @Override
  synchronized Hash subtree(int height, long index) {
    return rows.get(height).get(Math.toIntExact(index));
  }
}
