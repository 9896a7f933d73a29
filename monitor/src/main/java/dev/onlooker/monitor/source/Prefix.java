package dev.onlooker.monitor.source;

import dev.onlooker.witness.merkle.Hash;
import java.util.List;

/** A claim about the first leaves of a tree: their root, and the proof from there to the tree. */
public record Prefix(Hash root, List<Hash> proof) {
  public Prefix {
    proof = List.copyOf(proof);
  }
}
