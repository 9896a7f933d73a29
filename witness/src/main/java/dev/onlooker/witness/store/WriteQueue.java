package dev.onlooker.witness.store;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The writes that wait for a commit, handed to one thread in groups.
 *
 * <p>A sync costs far more CPU than a write. So after a large group, the next may wait a moment to
 * become as large. A write to a quiet store never waits, and nor does any to a slow disk.
 */
final class WriteQueue<T> {
  private static final int LARGEST_GROUP = 1024;
  private static final int SMALLEST_WORTH_A_WAIT = 8;
  private static final int LARGEST_WORTH_A_WAIT = 32;

  private final long patience;
  private final Deque<T> waiting = new ArrayDeque<>();
  private int wanted = 1;
  private long waitUntil = System.nanoTime();
  private boolean closed;

  /** {@code patience} counts from when the group before was taken. */
  WriteQueue(Duration patience) {
    this.patience = patience.toNanos();
  }

  /** Says no once it is closed. */
  synchronized boolean add(T write) {
    if (closed) {
      return false;
    }
    waiting.add(write);
    if (waiting.size() == 1 || waiting.size() == wanted) {
      notifyAll();
    }
    return true;
  }

  /** Waits for work. Empty once it is closed and nothing is left. */
  synchronized List<T> nextGroup() {
    try {
      while (!closed && waiting.isEmpty()) {
        wait();
      }
      while (!closed && waiting.size() < wanted && waitUntil - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, waitUntil - System.nanoTime());
      }
    } catch (InterruptedException e) {
      closed = true;
    }
    var group = new ArrayList<T>();
    while (!waiting.isEmpty() && group.size() < LARGEST_GROUP) {
      group.add(waiting.remove());
    }
    wanted = aimAfter(group.size(), wanted);
    waitUntil = System.nanoTime() + patience;
    return group;
  }

  /** One short group, as after a pause, lowers the aim only a little. */
  static int aimAfter(int size, int aim) {
    return size < SMALLEST_WORTH_A_WAIT
        ? 1
        : Math.min(Math.max(size, aim - 1), LARGEST_WORTH_A_WAIT);
  }

  synchronized void close() {
    closed = true;
    notifyAll();
  }
}
