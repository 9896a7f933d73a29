package dev.onlooker.node.gossip;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * The queue of logs that have news for the cluster. It holds origins, not heads, so however often a
 * log is cosigned between two rounds it is mentioned once. Safe for use by several threads.
 *
 * <p>Gossip can be lost, so a sweep also goes round all the logs: quickly after the cluster has
 * changed, and slowly otherwise.
 */
public final class Agenda {
  static final int LOGS_PER_ROUND = 256;
  static final int NUDGES_PER_ROUND = 25;

  /**
   * Every member verifies every head that it hears, so this bounds what one member costs the
   * others.
   */
  private static final long REST_PER_LOG = TimeUnit.MILLISECONDS.toNanos(2);

  private static final long SHORTEST_REST = TimeUnit.MILLISECONDS.toNanos(25);

  /** A member that has been quiet may put off this much rest, so that its news does not wait. */
  private static final long CREDIT = TimeUnit.MILLISECONDS.toNanos(150);

  /** Which of the steps that this member holds are to go out. */
  enum Steps {
    NONE,
    NEW,
    ALL
  }

  /** The logs whose heads go out in one round, and those whose evidence does, if they have any. */
  record Round(
      boolean hello, boolean heartbeat, Set<String> heads, Set<String> evidence, Steps steps) {}

  private final KnownLogs logs;
  private final Set<String> newHeads = new LinkedHashSet<>();
  private final Set<String> newEvidence = new LinkedHashSet<>();
  private String sweptUpTo = "";
  private int leftToSweep;
  private int nudges;
  private long restUntil = System.nanoTime();
  private Steps steps = Steps.NONE;
  private boolean hello;
  private boolean heartbeat;

  public Agenda(KnownLogs logs) {
    this.logs = logs;
  }

  public synchronized void headsChanged(String origin) {
    if (newHeads.add(origin) && newHeads.size() == 1) {
      notifyAll();
    }
  }

  public synchronized void evidenceFound(Alert alert) {
    evidenceFound(alert.origin());
  }

  public synchronized void evidenceFound(String origin) {
    newEvidence.add(origin);
    notifyAll();
  }

  /** The fork detector has steps to pass on. */
  public synchronized void stepsAdded() {
    if (steps == Steps.NONE) {
      steps = Steps.NEW;
      notifyAll();
    }
  }

  /** Steps that were passed on cost their hearers as much as logs' heads. */
  synchronized void restFor(int stepsSaid) {
    restUntil += stepsSaid * REST_PER_LOG;
  }

  /** Tells the others everything and, if {@code ask} is set, asks the same of them. */
  synchronized void catchUp(boolean ask) {
    hello |= ask;
    heartbeat = true;
    steps = Steps.ALL;
    leftToSweep = logs.size();
    notifyAll();
  }

  /** Moves the slow sweep on by a little, so that news never waits behind a whole round of it. */
  synchronized void nudgeSweep() {
    nudges = (nudges + 1) % NUDGES_PER_ROUND;
    heartbeat |= nudges == 0;
    int round = Math.min(LOGS_PER_ROUND, logs.size());
    leftToSweep = Math.max(leftToSweep, (round + nudges) / NUDGES_PER_ROUND);
    notifyAll();
  }

  /**
   * Waits until there is something to say. Only evidence cuts the rest between two rounds short.
   */
  synchronized Round next() throws InterruptedException {
    while (!heartbeat
        && newHeads.isEmpty()
        && newEvidence.isEmpty()
        && leftToSweep == 0
        && steps == Steps.NONE) {
      wait();
    }
    while (restUntil - System.nanoTime() > 0) {
      if (!newEvidence.isEmpty()) {
        return new Round(false, false, Set.of(), take(newEvidence), Steps.NONE);
      }
      TimeUnit.NANOSECONDS.timedWait(this, restUntil - System.nanoTime());
    }
    var round = new Round(hello, heartbeat, take(newHeads), take(newEvidence), steps);
    steps = Steps.NONE;
    hello = false;
    heartbeat = false;
    for (int i = 0; i < LOGS_PER_ROUND && leftToSweep > 0; i++, leftToSweep--) {
      for (KnownLog log : nextInSweep()) {
        sweptUpTo = log.origin();
        round.heads.add(sweptUpTo);
        round.evidence.add(sweptUpTo);
      }
    }
    long now = System.nanoTime();
    restUntil =
        now
            - Math.min(CREDIT, now - restUntil)
            + Math.max(SHORTEST_REST, round.heads.size() * REST_PER_LOG);
    return round;
  }

  private List<KnownLog> nextInSweep() {
    List<KnownLog> next = logs.after(sweptUpTo, 1);
    return next.isEmpty() ? logs.after("", 1) : next;
  }

  private static Set<String> take(Set<String> waiting) {
    var taken = new LinkedHashSet<String>();
    for (Iterator<String> oldest = waiting.iterator();
        oldest.hasNext() && taken.size() < LOGS_PER_ROUND;
        oldest.remove()) {
      taken.add(oldest.next());
    }
    return taken;
  }
}
