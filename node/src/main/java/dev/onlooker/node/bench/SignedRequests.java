package dev.onlooker.node.bench;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.merkle.UniformTree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;

/** One log's signed requests. Each proves the one before, so none goes until that is cosigned. */
final class SignedRequests {
  /** Large enough for proofs of a real log's length. */
  private static final long FIRST_SIZE = 123_456_789;

  private static final int MOST_GROWTH = 1000;
  private static final UniformTree TREE = new UniformTree(Hash.leaf(new byte[0]));

  /** All logs grow alike, so they share their proofs. */
  private static final Cache<Long, Step> STEPS =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(4096).build();

  private record Step(TreeState to, List<Hash> proof) {
    static Step from(long size) {
      long next =
          size == 0 ? FIRST_SIZE : size + 1 + new SplittableRandom(size).nextInt(MOST_GROWTH);
      return new Step(TREE.stateAt(next), TREE.consistencyProof(size, next));
    }
  }

  record Request(long size, Bytes body) {}

  private final Fleet.Member log;
  private final Deque<Request> requests = new ArrayDeque<>(1);
  private long cosigned;

  SignedRequests(Fleet.Member log) {
    this.log = log;
  }

  String origin() {
    return log.origin();
  }

  /** Signs the next {@code count} requests, in place of any that were not sent. */
  void sign(int count) {
    requests.clear();
    for (long size = cosigned; requests.size() < count; size = requests.getLast().size) {
      Step step = STEPS.get(size, Step::from);
      Note note = Note.sign(new Checkpoint(origin(), step.to).text(), origin(), log.key());
      requests.add(
          new Request(
              step.to.size(), Bytes.of(AddCheckpoint.encode(size, step.proof, note.bytes()))));
    }
  }

  boolean hasNext() {
    return !requests.isEmpty();
  }

  Request next() {
    return requests.element();
  }

  /**
   * The witness has cosigned {@code size}. If the next request did not lead there, none is of use.
   */
  void reached(long size) {
    cosigned = size;
    if (requests.remove().size != size) {
      requests.clear();
    }
  }
}
