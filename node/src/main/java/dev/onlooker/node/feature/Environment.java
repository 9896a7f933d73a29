package dev.onlooker.node.feature;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.node.telemetry.Telemetry;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** What every feature is given: the configuration, the time, telemetry and a way to be stopped. */
public final class Environment {
  /**
   * What a node runs by.
   *
   * @param configuration is asked at the start, and again at each reload
   * @param clock gives dates, and may jump
   * @param nanos says how long a fault has lasted
   * @param patience how long others get to say what this witness has cosigned
   */
  public record Inputs(
      Supplier<Config> configuration, Clock clock, LongSupplier nanos, Duration patience) {}

  private final Inputs inputs;
  private final Config config;
  private final Telemetry telemetry;
  private final Deque<Runnable> toStop = new ArrayDeque<>();
  private final AtomicBoolean stopping = new AtomicBoolean();

  public Environment(Inputs inputs) {
    this.inputs = inputs;
    config = inputs.configuration.get();
    telemetry = new Telemetry(config.name(), System.getenv(), config.http());
    toStop.push(telemetry::close);
  }

  public Inputs inputs() {
    return inputs;
  }

  /** The configuration as it was at the start. */
  public Config config() {
    return config;
  }

  public Clock clock() {
    return inputs.clock;
  }

  public Telemetry telemetry() {
    return telemetry;
  }

  public Metrics metrics() {
    return telemetry.metrics;
  }

  /** These run last to first, so each part stops before those that it was built on. */
  public void onStop(Runnable stop) {
    toStop.push(stop);
  }

  boolean isStopping() {
    return stopping.get();
  }

  /** Blocks. A second call does nothing. */
  public void stop() {
    if (stopping.compareAndSet(false, true)) {
      toStop.forEach(Runnable::run);
    }
  }
}
