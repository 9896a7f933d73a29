package dev.onlooker.monitor.entries.source;

import java.util.concurrent.TimeUnit;

/**
 * Learns from a host's refusals how fast it may be asked, and how many requests it takes at once.
 * Times are in nanoseconds.
 *
 * <p>At two refusals in turn the host's allowance was used up both times, so what it accepted
 * between them is its rate. We go on a little below that, which leaves room for the polls of heads,
 * and then ever faster until it refuses again, since its limit may have risen.
 */
final class HostRate {
  static final int MAX_PARALLEL = 32;

  private static final double SECOND = TimeUnit.SECONDS.toNanos(1);
  private static final double SLOWEST = 1.0 / 60;
  private static final double UNPACED = 1e6;

  /** The share of the learnt rate that we go on with. */
  private static final double SHARE = 0.9;

  /** How many seconds, or requests if those are slower, pass until the learnt rate is tried. */
  private static final double STEPS_TO_LIMIT = 20;

  /** A first refusal says little of the limit, so it slows us to no less than this. */
  private static final double FIRST_GUESS = 10;

  private static final long SHORTEST_REST = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long LONGEST_REST = TimeUnit.SECONDS.toNanos(30);

  /** Timers are late by up to this, and the next turn makes up for it. */
  private static final long SLACK = TimeUnit.MILLISECONDS.toNanos(2);

  /** Once parallelism has been lowered, it grows by one after this many rounds of requests. */
  private static final int ROUNDS_TO_WIDEN = 4;

  private final double cap;

  /** Requests a second, as last learnt. */
  private double limit = UNPACED;

  private double steps;
  private double parallel = 2;
  private boolean narrowed;
  private int inFlight;
  private long nextTurn;
  private long restUntil;
  private long rest;

  /** Requests that were under way together are refused together, and count as one refusal. */
  private int round;

  private long measuredSince;
  private long accepted;

  /** The highest rate lately measured, and by how many the acceptances since outnumber refusals. */
  private double best;

  private long surplus;

  /**
   * @param cap requests a second that are never exceeded, or infinity
   */
  HostRate(double cap, long now) {
    this.cap = cap;
    nextTurn = now;
    restUntil = now;
    measuredSince = now;
  }

  /** Requests a second. */
  double rate() {
    double past = steps / STEPS_TO_LIMIT - 1;
    // This rises slowly up to the limit, and then doubles with every few steps.
    double share = past < 0 ? 1 + (1 - SHARE) * past : Math.pow(2, Math.min(4 * past * past, 40));
    return Math.min(Math.min(cap, UNPACED), limit * share);
  }

  boolean hasRoom() {
    return inFlight < (int) parallel;
  }

  long nextTurn() {
    return nextTurn - restUntil > 0 ? nextTurn : restUntil;
  }

  long interval() {
    return (long) (SECOND / rate());
  }

  /** Takes a turn for a request that is sent now, and returns its round. */
  int send(long now) {
    inFlight++;
    leaveTurn(now);
    return round;
  }

  /** Takes a turn for another's request. */
  void leaveTurn(long now) {
    long from = now - nextTurn > SLACK ? now : nextTurn;
    // Others may send more than the rate by themselves, and must not run up a debt without end.
    nextTurn = now + Math.min(from - now + interval(), Math.max(3 * interval(), (long) SECOND));
  }

  void restUntil(long time) {
    restUntil = time - restUntil > 0 ? time : restUntil;
  }

  void accepted(int sentInRound) {
    boolean wasFull = !hasRoom();
    inFlight--;
    accepted++;
    surplus++;
    if (sentInRound == round) {
      rest = 0;
    }
    if (wasFull) {
      parallel =
          Math.min(MAX_PARALLEL, parallel + (narrowed ? 1 / (ROUNDS_TO_WIDEN * parallel) : 1));
    }
    steps += Math.min(1, 1 / (limit * SHARE));
  }

  /** The request timed out or lost its connection, as happens when a link is overloaded. */
  void lost() {
    narrowTo(Math.min(parallel, inFlight--) / 2);
  }

  /** The request ended in a way that says nothing of the host's limits. */
  void ended() {
    inFlight--;
  }

  /**
   * @param others how many requests were under way when it was sent
   * @param retryAfter how long the host asks us to stay away, or zero
   */
  void refused(int sentInRound, int others, long retryAfter, long now) {
    inFlight--;
    surplus--;
    restUntil(now + retryAfter);
    if (sentInRound != round) {
      return;
    }
    if (rest == 0) {
      narrowTo(Math.min(parallel, Math.max(others, parallel / 2)));
      slowDown(now);
    }
    round++;
    // While it refuses everything we learn nothing of its rate, and only wait longer.
    rest = Math.max(Math.max(SHORTEST_REST, interval() / 2), Math.min(LONGEST_REST, 2 * rest));
    restUntil(now + (retryAfter > 0 ? 0 : rest));
    nextTurn = now;
  }

  private void slowDown(long now) {
    double measured = accepted * SECOND / Math.max(1, now - measuredSince);
    if (round == 0) {
      limit = Math.min(rate(), Math.max(FIRST_GUESS, measured));
    } else {
      // An outage or an idle time makes the measure too low, so the limit falls by half at most.
      limit = Math.max(SLOWEST, Math.min(rate(), Math.max(measured, limit / 2)));
      if (measured > best) {
        best = measured;
        surplus = 0;
      } else if (limit < best / 4 && surplus >= 0) {
        // It refuses a share of our requests however slowly they come, so slowing down is no use.
        limit = 4 * best;
        parallel = Math.min(MAX_PARALLEL, 4 * parallel);
        best = 0;
      }
    }
    steps = 0;
    accepted = 0;
    measuredSince = now;
  }

  private void narrowTo(double fewer) {
    parallel = Math.max(1, fewer);
    narrowed = true;
  }
}
