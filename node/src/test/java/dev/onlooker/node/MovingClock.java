package dev.onlooker.node;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.concurrent.atomic.AtomicLong;

/** The real time, but as far ahead as a test has moved it. */
public final class MovingClock extends Clock {
  private final AtomicLong aheadMillis = new AtomicLong();

  private final AtomicLong passedNanos = new AtomicLong();

  /** Lets this much time pass. */
  public void advance(Duration by) {
    jump(by);
    passedNanos.addAndGet(by.toNanos());
  }

  /** Sets the clock, while no time passes. */
  public void jump(Duration by) {
    aheadMillis.addAndGet(by.toMillis());
  }

  public long nanos() {
    return System.nanoTime() + passedNanos.get();
  }

  @Override
  public Instant instant() {
    return Instant.now().plusMillis(aheadMillis.get());
  }

  @Override
  public ZoneId getZone() {
    return ZoneOffset.UTC;
  }

  @Override
  public Clock withZone(ZoneId zone) {
    return this;
  }
}
