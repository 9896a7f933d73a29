package dev.onlooker.monitor.entries.source;

import java.util.concurrent.TimeUnit;

/**
 * Learns how many requests a second a host allows, from nothing but its refusals. Times are in
 * nanoseconds.
 *
 * <p>At two refusals in turn the host's allowance was used up both times, so what it accepted
 * between them is its limit. We go on a little below that, which leaves room for the polls of
 * heads, and speed up slowly. If no refusal comes, the limit has risen, and we search for it fast.
 */
final class RateEstimate {
  private static final double SECOND = TimeUnit.SECONDS.toNanos(1);
  private static final double SLOWEST = 1.0 / 60;
  private static final double UNPACED = 1e6;

  /** A first refusal says little of the limit, so the search for it begins no lower than this. */
  private static final double FIRST_GUESS = 10;

  /** The shares of the limit at which we go on after a refusal, and at which a search begins. */
  private static final double BELOW = 0.85;

  private static final double BEYOND = 1.2;

  /** Growth for each second, or for each request if those are slower. */
  private static final double SLOW_GROWTH = 0.01;

  /** A search grows this much each second, but no more than the next with each request. */
  private static final double FAST_GROWTH = 1.5;

  private static final double FAST_STEP = 0.15;

  /** How long refusals are let pass, once they are seen to come at any rate. */
  private static final long TOLERATED_FOR = TimeUnit.MINUTES.toNanos(5);

  private static final double MAX_CREDIT = 8;

  private final double cap;
  private double rate;
  private double limit;
  private boolean known;
  private boolean searching = true;

  private long measuredSince;
  private long accepted;
  private double lastMeasure;

  /** The highest rate lately measured, and what the host has answered since. */
  private double best;

  private long acceptedSinceBest;
  private long refusedSinceBest;

  /** How many refusals each acceptance excuses, and how many are excused by now. */
  private double tolerance;

  private double credit;
  private long toleratedSince;

  /**
   * @param cap requests a second that are never exceeded, or infinity
   */
  RateEstimate(double cap, long now) {
    this.cap = Math.min(cap, UNPACED);
    rate = this.cap;
    measuredSince = now;
  }

  /** The time between requests. */
  long interval() {
    return (long) (SECOND / rate);
  }

  void accepted() {
    accepted++;
    acceptedSinceBest++;
    credit = Math.min(MAX_CREDIT, credit + tolerance);
    searching |= rate > BEYOND * limit;
    rate += searching ? Math.min(FAST_GROWTH, FAST_STEP * rate) : SLOW_GROWTH * Math.min(1, limit);
    rate = Math.min(cap, rate);
  }

  void acceptedFromAnother() {
    accepted++;
  }

  /** Its refusals are in earnest, whatever they seemed to be. */
  void refusesEverything() {
    tolerance = 0;
    credit = 0;
    startCounting(0);
  }

  /** We had nothing to ask for this long, which says nothing of the host. */
  void idled(long time) {
    measuredSince += time;
  }

  /** Counts a refusal, and says whether it is one of those that the host deals out at any rate. */
  boolean excuses(long now) {
    refusedSinceBest++;
    if (credit < 1 || now - toleratedSince > TOLERATED_FOR) {
      return false;
    }
    credit--;
    return true;
  }

  /** The host has begun to refuse. */
  void slowDown(long now) {
    double measure = accepted * SECOND / Math.max(1, now - measuredSince);
    accepted = 0;
    measuredSince = now;
    if (!known) {
      known = true;
      rate = Math.min(rate, Math.max(FIRST_GUESS, measure));
      lastMeasure = rate;
      return;
    }
    // An outage makes one measure too low, and a search's is the mean of a steep climb.
    boolean farOff = measure < rate / 10;
    double floor =
        searching && !farOff ? 0.7 * rate : Math.max(rate / 8, Math.min(rate / 2, lastMeasure));
    limit = Math.max(SLOWEST, Math.min(rate, Math.max(measure, floor)));
    // A guess that far off may as well be too low.
    searching = farOff && limit > 2 * measure;
    rate = BELOW * limit;
    lastMeasure = measure;
    if (measure > best) {
      startCounting(measure);
    } else if (limit < best / 4) {
      // Over twice its limit a host refuses most requests, so this one's refusals have another
      // cause.
      if (acceptedSinceBest >= refusedSinceBest - 1) {
        tolerate(now);
      }
      startCounting(0);
    }
  }

  private void tolerate(long now) {
    tolerance = 2.0 * refusedSinceBest / Math.max(1, acceptedSinceBest);
    toleratedSince = now;
    credit = MAX_CREDIT;
    rate = Math.min(cap, best);
    searching = true;
  }

  private void startCounting(double measure) {
    best = measure;
    acceptedSinceBest = 0;
    refusedSinceBest = 0;
  }
}
