package dev.onlooker.node.telemetry;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.alert.Alert;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.EnumMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A node's metrics. No label ever holds text from outside, so the number of series is fixed. */
public final class Metrics {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Timer commitTime =
      Timer.builder("onlooker.commit")
          .description("Time to make one group of writes durable")
          .register(registry);
  private final DistributionSummary commitSize =
      DistributionSummary.builder("onlooker.commit.writes")
          .description("Writes in one commit")
          .register(registry);

  public Metrics() {
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  /** Counts how something ends, in one series for each outcome, all starting at zero. */
  public <E extends Enum<E>> Consumer<E> outcomes(String name, String description, Class<E> type) {

    var byOutcome = new EnumMap<E, Counter>(type);
    for (E outcome : type.getEnumConstants()) {
      byOutcome.put(
          outcome,
          Counter.builder(name)
              .description(description)
              .tag("outcome", Alert.nameOf(outcome))
              .register(registry));
    }
    return outcome -> requireNonNull(byOutcome.get(outcome)).increment();
  }

  /** {@code labels} are names and values in turn. */
  public void gauge(String name, String description, Supplier<Number> value, String... labels) {
    Gauge.builder(name, value).description(description).tags(labels).register(registry);
  }

  public void committed(int writes, Duration took) {
    commitTime.record(took);
    commitSize.record(writes);
  }

  /** Everything, in Prometheus's text format. */
  public String scrape() {
    return registry.scrape();
  }
}
