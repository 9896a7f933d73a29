package dev.onlooker.monitor.entries;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Shares memory for pages among all streams. A page is leased at a guess before it is asked for.
 *
 * <p>Reading ahead may fill only half of the budget, in even shares. The rest is for the one page
 * that each stream's caller is waiting for, and those take turns. If stalled hosts or slow callers
 * hold everything, one such page at a time may overdraw, so that every stream still moves.
 */
final class MemoryBudget {
  /** An overdraft that is slower than 8 MB a second has stalled too, and the next may begin. */
  private static final long PATIENCE_PER_BYTE = 125;

  /** The least patience when the budget is full of real pages, and not of guesses at them. */
  private static final long PATIENCE_WHEN_FULL = SECONDS.toNanos(5);

  private static final long RECHECK_MILLIS = 25;

  private enum State {
    QUEUED,
    GRANTED,
    FILLED,
    RELEASED
  }

  /** The memory of one page. */
  final class Lease {
    private final Runnable whenGranted;
    private State state = State.QUEUED;
    private long bytes;

    private Lease(long bytes, Runnable whenGranted) {
      this.bytes = bytes;
      this.whenGranted = whenGranted;
    }

    /** Replaces the guess, and says whether the page is within the budget or alone in it. */
    boolean fill(long actual) {
      synchronized (MemoryBudget.this) {
        if (state == State.GRANTED) {
          leased += actual - bytes;
          filled += actual;
          bytes = actual;
          state = State.FILLED;
          admit();
        }
        return filled <= limit || filled == bytes;
      }
    }

    void release() {
      synchronized (MemoryBudget.this) {
        if (state == State.QUEUED) {
          queue.remove(this);
        } else if (state != State.RELEASED) {
          leased -= bytes;
          filled -= state == State.FILLED ? bytes : 0;
        }
        state = State.RELEASED;
        admit();
      }
    }
  }

  private final long limit;
  private final ScheduledExecutorService threads;
  private final LongSupplier nanos;
  private final Queue<Lease> queue = new ArrayDeque<>();
  private long leased;
  private long filled;
  private int streams;
  private @Nullable Lease overdraft;
  private long overdrawnAt;
  private boolean timerSet;

  MemoryBudget(long limit, ScheduledExecutorService threads, LongSupplier nanos) {
    this.limit = limit;
    this.threads = threads;
    this.nanos = nanos;
  }

  synchronized void join() {
    streams++;
  }

  synchronized void leave() {
    streams--;
  }

  synchronized long leased() {
    return leased;
  }

  /** For a page that a caller waits for. {@code whenGranted} runs on the reader's threads. */
  synchronized Lease demand(long bytes, Runnable whenGranted) {
    var lease = new Lease(bytes, whenGranted);
    queue.add(lease);
    admit();
    return lease;
  }

  /** For a page to read ahead, by a stream that holds {@code held} bytes already. */
  synchronized Optional<Lease> offer(long bytes, long held) {
    long share = limit / 2 / Math.max(2, streams);
    if (!queue.isEmpty() || leased + bytes > limit / 2 || held + bytes > share) {
      return Optional.empty();
    }
    var lease = new Lease(bytes, () -> {});
    grant(lease);
    return Optional.of(lease);
  }

  private void admit() {
    for (Lease next = queue.peek(); next != null; next = queue.peek()) {
      if (leased + next.bytes > limit) {
        if (!mayOverdraw()) {
          setTimer();
          return;
        }
        overdraft = next;
        overdrawnAt = nanos.getAsLong();
      }
      grant(queue.remove());
      threads.execute(next.whenGranted);
    }
  }

  private boolean mayOverdraw() {
    if (overdraft == null || overdraft.state == State.RELEASED) {
      return true;
    }
    long lasted = nanos.getAsLong() - overdrawnAt;
    return lasted > overdraft.bytes * PATIENCE_PER_BYTE
        && (filled < limit || lasted > PATIENCE_WHEN_FULL);
  }

  private void grant(Lease lease) {
    lease.state = State.GRANTED;
    leased += lease.bytes;
  }

  private void setTimer() {
    if (!timerSet) {
      timerSet = true;
      var unused = threads.schedule(this::reconsider, RECHECK_MILLIS, MILLISECONDS);
    }
  }

  private synchronized void reconsider() {
    timerSet = false;
    admit();
  }
}
