package dev.onlooker.monitor.alert;

import java.util.concurrent.atomic.AtomicLong;

/** How the last try to send to a channel ended, in whichever of its lanes. */
final class LastTry {
  private final AtomicLong stored = new AtomicLong();
  private volatile String error = "";
  private volatile boolean wasRefused;
  private volatile boolean reachedNobody;

  /** {@code isRefusal} says whether it failed in a way that will not pass. */
  void ended(ChannelBackoff.Attempt attempt, boolean isRefusal) {
    error = attempt.delivery().error();
    reachedNobody = !attempt.reachedSome();
    wasRefused = isRefusal;
  }

  void stored() {
    stored.incrementAndGet();
  }

  /** Empty if it worked. */
  String error() {
    return error;
  }

  boolean wasRefused() {
    return wasRefused;
  }

  boolean reachedNobody() {
    return reachedNobody;
  }

  long storedSoFar() {
    return stored.get();
  }
}
