package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * What memory holds of a log while it has work waiting or steps open: a queue of reviews, and
 * enough of the last one to tell when another is needed. Losing it loses nothing but time. Safe for
 * use by several threads.
 */
final class ReviewQueue {
  private static final int MAX_OWN_STEPS = 64;

  /**
   * A review that waits its turn. {@code input} gives it what has arrived.
   *
   * @param shares it may be one review with others that share, and have the same result
   */
  record Task(
      Log log,
      Consumer<ForkReview> input,
      boolean shares,
      CompletableFuture<ForkDetector.Taken> result) {}

  /** What a review must compare, beyond what it is given. */
  record Backlog(long comparedUpTo, List<Step> oursNew) {}

  /** Only reviews use it, and they run one at a time. */
  final ProofQuerySchedule questions = new ProofQuerySchedule();

  private final Deque<Task> tasks = new ArrayDeque<>();
  private final List<Step> oursNew = new ArrayList<>();
  private PendingWork outlook = PendingWork.CLEAR;
  private long comparedUpTo;
  private boolean stale;
  private boolean outlookIsOld;
  private boolean running;
  private boolean asking;
  private boolean refused;
  private long round;

  /** {@code stale} is set if the store may hold steps that no review of ours has seen. */
  ReviewQueue(boolean stale) {
    this.stale = stale;
    this.comparedUpTo = Long.MAX_VALUE;
  }

  /** Says whether the caller must start the reviews. */
  synchronized boolean add(Task task) {
    tasks.add(task);
    boolean start = !running;
    running = true;
    return start;
  }

  synchronized int waiting() {
    return tasks.size();
  }

  /** The tasks of the next review. However many share one, the others wait for only one. */
  synchronized List<Task> next() {
    running = !tasks.isEmpty();
    if (tasks.isEmpty() || !tasks.element().shares) {
      return Optional.ofNullable(tasks.poll()).stream().toList();
    }
    Log log = tasks.element().log;
    Predicate<Task> joins = task -> task.shares && task.log.equals(log);
    List<Task> together = tasks.stream().filter(joins).toList();
    tasks.removeIf(joins);
    return together;
  }

  synchronized Backlog backlog() {
    var backlog = new Backlog(stale ? 0 : comparedUpTo, List.copyOf(oursNew));
    oursNew.clear();
    outlookIsOld |= stale;
    stale = false;
    return backlog;
  }

  /** Takes a new step of ours, and says whether a review must be added for it. */
  synchronized boolean cosigned(Step ours) {
    boolean matters =
        running
            || stale
            || outlook.anyHead()
            || Arrays.stream(ours.prefixes().sizes()).anyMatch(outlook.sizes()::contains);
    if (matters && oursNew.size() == MAX_OWN_STEPS) {
      stale = true;
    } else if (matters) {
      oursNew.add(ours);
    }
    return matters && tasks.isEmpty();
  }

  /** The next review compares everything again. */
  synchronized void spoil() {
    stale = true;
  }

  synchronized void reviewed(PendingWork next, long upTo) {
    outlook = next;
    outlookIsOld = false;
    comparedUpTo = upTo;
  }

  synchronized long round() {
    return round;
  }

  /** Starts the next round, and says whether a review must be added for it. */
  synchronized boolean nextRound() {
    round++;
    return tasks.isEmpty() && (stale || (!asking && round >= outlook.nextRound()));
  }

  synchronized boolean isStale() {
    return stale && !running;
  }

  synchronized Optional<Sighting> unproven() {
    return outlook.unproven();
  }

  synchronized boolean isAsking() {
    return asking;
  }

  synchronized void setAsking(boolean now) {
    asking = now;
  }

  /** A flood must not fill the operator's log too. */
  synchronized boolean isFirstRefusal() {
    boolean first = !refused;
    refused = true;
    return first;
  }

  synchronized boolean mayHaveWaitingForks() {
    return stale || outlookIsOld || outlook.hasWaitingForks();
  }

  synchronized boolean isFinished() {
    return !(outlook.hasOpenSteps() || outlook.hasWaitingForks() || running || stale || asking);
  }
}
