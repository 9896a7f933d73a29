package dev.onlooker.monitor;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

/** A clock that stands still until a test moves it. */
public final class SimulatedClock extends Clock {
  private final AtomicReference<Instant> now =
      new AtomicReference<>(Instant.parse("2026-01-01T00:00:00Z"));
  private final AtomicLong nanos = new AtomicLong();

  /** Lets this much time pass. */
  public void advance(Duration by) {
    jump(by);
    nanos.addAndGet(by.toNanos());
  }

  /** Sets the clock, while no time passes. */
  public void jump(Duration by) {
    now.updateAndGet(before -> before.plus(by));
  }

  /** In place of {@link System#nanoTime}. */
  public long nanos() {
    return nanos.get();
  }

  @Override
  public Instant instant() {
    return now.get();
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
