package dev.onlooker.monitor.source;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import io.vertx.core.Future;
import java.util.List;
import java.util.Optional;

/**
 * One log, as it shows itself to this node. A future fails with {@link FetchException}. Only heads
 * come back verified; whoever uses a proof must check it.
 */
public interface LogSource {
  /** The log's current head. */
  Future<Head> head();

  /** The consistency proof from {@code size}, for {@code 0 < size < larger.size()}. */
  Future<List<Hash>> consistencyProof(long size, Head larger);

  /** How {@code larger} begins, at the size of {@code smaller}, whether or not the two agree. */
  Future<Prefix> prefix(TreeState smaller, Head larger);

  /**
   * The origin of the shard that takes new entries in place of this one, as of the last answer to
   * {@link #head}. That shard's head has verified under this log's keys.
   */
  default Optional<String> successor() {
    return Optional.empty();
  }

  /**
   * The same for a shard whose head does not verify under this log's keys. A new shard may have a
   * new key, but anyone on the path could also have made the name up.
   */
  default Optional<String> unverifiedSuccessor() {
    return Optional.empty();
  }
}
