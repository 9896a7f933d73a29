package dev.onlooker.monitor.entries;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.witness.merkle.Hash;
import java.util.List;

/** A run of a log's entries, each of which is either proven to be under a head or named as bad. */
public interface ProvenBatch {
  /** The index after its last entry. */
  long end();

  /** The proven ones, in order. */
  List<Entry> entries();

  /** The rest, in order. */
  List<BadEntry> bad();

  /** The path from one of {@link #entries} to the head's root. It needs no request. */
  List<Hash> inclusionProof(long index);
}
