package dev.onlooker.monitor.trail;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Internal;
import java.util.ArrayList;
import java.util.List;

/**
 * The Merkle trees that trails build. They differ in how two nodes are joined, and in what an odd
 * one meets.
 */
@Internal
public enum Shape {
  /** An odd node goes up as it is. */
  RFC6962,
  /** No prefixes, and an odd node meets itself. */
  DOUBLED,
  /** No prefixes, and the last leaf is repeated up to a power of two. */
  PADDED,
  /** Hex text is hashed, and an odd node meets zeros. */
  HEX_ZEROS;

  private static final Hash ZERO = Hash.at(new byte[Hash.LENGTH], 0);

  public Hash join(Hash left, Hash right) {
    return switch (this) {
      case RFC6962 -> Hash.node(left, right);
      case DOUBLED, PADDED -> Hash.sha256(left.toArray(), right.toArray());
      case HEX_ZEROS -> Values.sha256(left.hex() + right.hex());
    };
  }

  public Hash root(List<Hash> leaves) {
    if (leaves.isEmpty()) {
      return Hash.EMPTY_TREE;
    }
    List<Hash> row = leaves;
    for (Hash padding = leaves.get(leaves.size() - 1);
        row.size() > 1;
        padding = join(padding, padding)) {
      var above = new ArrayList<Hash>();
      for (int i = 0; i + 1 < row.size(); i += 2) {
        above.add(join(row.get(i), row.get(i + 1)));
      }
      if (row.size() % 2 == 1) {
        Hash odd = row.get(row.size() - 1);
        above.add(
            switch (this) {
              case RFC6962 -> odd;
              case DOUBLED -> join(odd, odd);
              case PADDED -> join(odd, padding);
              case HEX_ZEROS -> join(odd, ZERO);
            });
      }
      row = above;
    }
    return row.get(0);
  }

  /** Checks a proof whose steps each have a sibling's hash, and its side: left or right, L or R. */
  public void requirePath(Hash leaf, JsonNode steps, String hashAt, String sideAt, Hash root) {
    Hash reached = leaf;
    for (JsonNode step : steps) {
      Hash sibling = Values.hash(step.at(hashAt).asText(), "a hash in the proof");
      reached =
          step.at(sideAt).asText().matches("L|left")
              ? join(sibling, reached)
              : join(reached, sibling);
    }
    Broken.requireEqual("the proof does not lead to its root", root.hex(), reached.hex());
  }
}
