package dev.onlooker.monitor.entries.source;

import java.util.concurrent.TimeUnit;

/**
 * When one host may next be asked: by its {@link RateEstimate}, by how many requests it has been
 * found to take at once, and by the rests that it asks for. Times are in nanoseconds.
 */
final class HostRate {
  static final int MAX_PARALLEL = 32;

  private static final long SHORTEST_REST = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long LONGEST_REST = TimeUnit.SECONDS.toNanos(15);

  /** Timers are late by up to this, and the next turn makes up for it. */
  private static final long SLACK = TimeUnit.MILLISECONDS.toNanos(2);

  /** Once parallelism has been lowered, it grows by one after this many rounds of requests. */
  private static final int ROUNDS_TO_WIDEN = 2;

  /** How many turns in a row may go to others. */
  private static final int MAX_TURNS_LEFT = 3;

  /** So many rounds in a row are not refused by chance. */
  private static final int ROUNDS_OF_OUTAGE = 4;

  private final RateEstimate estimate;
  private double parallel = 2;
  private boolean narrowed;
  private int inFlight;
  private int turnsLeft;
  private long lastActive;
  private long nextTurn;
  private long restUntil;

  /** How long the last refusal made us wait. Zero once the host has accepted a later request. */
  private long rest;

  /** Requests that were under way together are refused together, and count as one refusal. */
  private int round;

  private int slowedInRound;

  /**
   * @param cap requests a second that are never exceeded, or infinity
   */
  HostRate(double cap, long now) {
    estimate = new RateEstimate(cap, now);
    nextTurn = now;
    restUntil = now;
    lastActive = now;
  }

  boolean hasRoom() {
    return inFlight < (int) parallel;
  }

  int inFlight() {
    return inFlight;
  }

  long nextTurn() {
    return later(nextTurn, restUntil);
  }

  long interval() {
    return estimate.interval();
  }

  /** Takes a turn for a request that is sent now, and returns its round. */
  int send(long now) {
    if (inFlight++ == 0) {
      estimate.idled(Math.max(0, now - later(lastActive, nextTurn())));
    }
    turnsLeft = 0;
    takeTurn(now);
    return round;
  }

  /** Takes a turn for another's request. */
  void leaveTurn(long now) {
    // Others may send more than the rate by themselves, and must not shut us out.
    if (turnsLeft < MAX_TURNS_LEFT) {
      turnsLeft++;
      estimate.acceptedFromAnother();
      takeTurn(now);
    }
  }

  private void takeTurn(long now) {
    nextTurn = (now - nextTurn > SLACK ? now : nextTurn) + interval();
  }

  void restUntil(long time) {
    restUntil = later(restUntil, time);
  }

  void accepted(int sentInRound, long now) {
    if (!hasRoom()) {
      parallel =
          Math.min(MAX_PARALLEL, parallel + (narrowed ? 1 / (ROUNDS_TO_WIDEN * parallel) : 1));
    }
    ended(now);
    estimate.accepted();
    if (sentInRound - slowedInRound >= 0) {
      rest = 0;
    }
  }

  /** The request timed out or lost its connection, as happens when a link is overloaded. */
  void lost(long now) {
    narrowTo(Math.min(parallel, inFlight) / 2);
    ended(now);
  }

  /** The request ended in a way that says nothing of the host's limits. */
  void ended(long now) {
    inFlight--;
    lastActive = now;
  }

  /**
   * @param others how many requests were under way when it was sent
   * @param retryAfter how long the host asks us to stay away, or zero
   */
  void refused(int sentInRound, int others, long retryAfter, long now) {
    ended(now);
    restUntil(now + retryAfter);
    if (estimate.excuses(now) || sentInRound != round) {
      return;
    }
    round++;
    // While it refuses everything we learn nothing of its limits, and only wait longer.
    if (rest == 0) {
      narrowTo(Math.min(parallel, Math.max(others, parallel / 2)));
      estimate.slowDown(now);
      slowedInRound = round;
    } else if (round - slowedInRound >= ROUNDS_OF_OUTAGE) {
      estimate.refusesEverything();
    }
    rest = Math.max(Math.max(SHORTEST_REST, interval() / 2), Math.min(LONGEST_REST, 2 * rest));
    nextTurn = now;
    restUntil(now + (retryAfter > 0 ? 0 : rest));
  }

  private void narrowTo(double fewer) {
    parallel = Math.max(1, fewer);
    narrowed = true;
  }

  private static long later(long one, long other) {
    return one - other > 0 ? one : other;
  }
}
