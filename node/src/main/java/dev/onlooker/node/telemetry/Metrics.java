package dev.onlooker.node.telemetry;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.witness.StoreException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmInfoMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's metrics. Only a {@link Family} has labels from outside, and its owner caps them. */
public final class Metrics implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Metrics.class);
  private static final Duration[] BUCKETS =
      LongStream.of(
              500, 1_000, 2_500, 5_000, 10_000, 25_000, 100_000, 250_000, 1_000_000, 5_000_000)
          .mapToObj(micros -> Duration.of(micros, ChronoUnit.MICROS))
          .toArray(Duration[]::new);

  /** The JVM's meters whose names break Prometheus's conventions. */
  private static final Set<String> MISNAMED =
      Set.of("system.cpu.count", "jvm.buffer.count", "process.cpu.time");

  private final PrometheusMeterRegistry prometheus =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final MeterRegistry registry;
  private final Consumer<Duration> commitTime;
  private final DistributionSummary commitSize;
  private final List<Runnable> updates = new CopyOnWriteArrayList<>();
  private @Nullable JvmGcMetrics collections;

  public Metrics() {
    this(Optional.empty());
  }

  Metrics(Optional<MeterRegistry> exported) {
    registry =
        exported
            .<MeterRegistry>map(other -> new CompositeMeterRegistry().add(prometheus).add(other))
            .orElse(prometheus);
    registry.config().meterFilter(MeterFilter.deny(id -> MISNAMED.contains(id.getName())));
    commitTime = histogram("onlooker.commit", "Time to make one group of writes durable");
    commitSize =
        DistributionSummary.builder("onlooker.commit.writes")
            .description("Writes in one commit")
            .register(registry);
  }

  /** Counts how something ends, in one series for each outcome, all starting at zero. */
  public <E extends Enum<E>> Consumer<E> outcomes(String name, String description, Class<E> type) {
    var byOutcome = new EnumMap<E, Runnable>(type);
    for (E outcome : type.getEnumConstants()) {
      byOutcome.put(outcome, counter(name, description, "outcome", Alert.nameOf(outcome)));
    }
    return outcome -> requireNonNull(byOutcome.get(outcome)).run();
  }

  /** Here and below, {@code labels} are names and values in turn. */
  public Runnable counter(String name, String description, String... labels) {
    return Counter.builder(name).description(description).tags(labels).register(registry)
        ::increment;
  }

  public void gauge(String name, String description, Supplier<Number> value, String... labels) {
    Gauge.builder(name, value).description(description).tags(labels).register(registry);
  }

  public Consumer<Duration> histogram(String name, String description, String... labels) {
    return Timer.builder(name)
            .description(description)
            .tags(labels)
            .serviceLevelObjectives(BUCKETS)
            .register(registry)
        ::record;
  }

  /** A gauge with no label, which may have no value. Its one key is the empty string. */
  public Family family(String name, String description) {
    return new Family(name, description, value -> Tags.empty());
  }

  public Family family(String name, String description, String label) {
    return new Family(name, description, value -> Tags.of(label, value));
  }

  /** Gauges that differ in one label, and that come and go. */
  public final class Family {
    private final String name;
    private final String description;
    private final Function<String, Tags> labels;
    private final Map<String, Meter> meters = new HashMap<>();
    private volatile Map<String, Number> values = Map.of();

    private Family(String name, String description, Function<String, Tags> labels) {
      this.name = name;
      this.description = description;
      this.labels = labels;
    }

    /** Replaces them all. */
    public synchronized void set(Map<String, ? extends Number> byLabel) {
      values = Map.copyOf(byLabel);
      for (String gone : List.copyOf(meters.keySet())) {
        if (!byLabel.containsKey(gone)) {
          registry.remove(requireNonNull(meters.remove(gone)));
        }
      }
      byLabel.keySet().forEach(key -> meters.computeIfAbsent(key, this::register));
    }

    private Meter register(String key) {
      return Gauge.builder(name, () -> values.getOrDefault(key, Double.NaN))
          .description(description)
          .tags(labels.apply(key))
          .register(registry);
    }
  }

  /** Runs {@code update}, which may block, before each scrape or export. */
  public void beforeReading(Runnable update) {
    updates.add(update);
  }

  public void committed(int writes, Duration took) {
    commitTime.accept(took);
    commitSize.record(writes);
  }

  synchronized void update() {
    // Not before they are wanted: the JVM's management classes are slow to load.
    if (collections == null) {
      collections = new JvmGcMetrics();
      Stream.of(
              collections,
              new JvmMemoryMetrics(),
              new JvmThreadMetrics(),
              new JvmInfoMetrics(),
              new ProcessorMetrics(),
              new FileDescriptorMetrics(),
              new UptimeMetrics())
          .forEach(binder -> binder.bindTo(registry));
    }
    try {
      updates.forEach(Runnable::run);
    } catch (StoreException e) {
      // The other metrics matter most just then.
      LOG.debug("the metrics of logs are out of date", e);
    }
  }

  /** Everything, in Prometheus's text format. Blocks. */
  public String scrape() {
    update();
    return prometheus.scrape();
  }

  @Override
  public synchronized void close() {
    if (collections != null) {
      collections.close();
    }
  }
}
