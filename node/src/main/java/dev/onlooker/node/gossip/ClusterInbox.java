package dev.onlooker.node.gossip;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToIntFunction;

/**
 * What members have said, until it is heard. All that has come in is taken at once, so that a log
 * which is slow to review delays each round and not each message. Safe for use by several threads.
 */
final class ClusterInbox<T> {
  private static final int MAX_BYTES = 2 * GossipMessage.MAX_BYTES;
  private static final int LEAST_BYTES = 16 << 10;

  private final ToIntFunction<T> bytesOf;
  private final List<T> waiting = new ArrayList<>();
  private long bytes;

  ClusterInbox(ToIntFunction<T> bytesOf) {
    this.bytesOf = bytesOf;
  }

  /** A message that finds no room is dropped, as a topic may drop any. The sweeps repeat it. */
  synchronized void offer(T message) {
    if (bytes < MAX_BYTES) {
      waiting.add(message);
      bytes += Math.max(LEAST_BYTES, bytesOf.applyAsInt(message));
      notifyAll();
    }
  }

  synchronized List<T> takeAll() throws InterruptedException {
    while (waiting.isEmpty()) {
      wait();
    }
    List<T> all = List.copyOf(waiting);
    waiting.clear();
    bytes = 0;
    return all;
  }
}
