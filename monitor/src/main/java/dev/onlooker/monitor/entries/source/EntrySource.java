package dev.onlooker.monitor.entries.source;

import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Future;
import java.util.List;
import java.util.Optional;

/**
 * One log's entries, a page at a time. A future fails with a {@link
 * dev.onlooker.monitor.fetch.FetchException}.
 */
public interface EntrySource {
  /**
   * What one request gave.
   *
   * @param entries those from the first that was asked for, in order, as far as they could be cut
   *     out
   * @param body the answer, if its framing or its gzip is damaged
   * @param damage why the entry after those cannot be cut out, if it cannot
   */
  record Page(List<Entry> entries, Optional<Bytes> body, Optional<String> damage) {
    /** About how much memory it holds. */
    public long bytes() {
      long bytes = body.map(Bytes::length).orElse(0);
      for (Entry entry : entries) {
        bytes += entry.bytes();
      }
      return bytes;
    }
  }

  /** How many entries a request is likely to give. Pages begin at multiples of it. */
  int pageSize();

  /**
   * Some or all of the entries from {@code start} up to but not including {@code end}: at least
   * one, or damage. It waits for its turn at the host, and waits out a 429.
   *
   * @param treeSize that of the head, which decides the last tile's width
   * @param again asks every cache on the way for a fresh copy
   */
  Future<Page> fetch(long start, long end, long treeSize, boolean again);

  /** Fails the requests that still wait for their turn, and any that are made later. */
  default void close() {}
}
