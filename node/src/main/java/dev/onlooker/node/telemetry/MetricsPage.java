package dev.onlooker.node.telemetry;

import dev.onlooker.witness.StoreException;
import io.micrometer.core.instrument.MeterRegistry;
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
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The meters that one audience can read. */
final class MetricsPage implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(MetricsPage.class);

  /** The JVM's meters whose names break Prometheus's conventions. */
  private static final Set<String> MISNAMED =
      Set.of("system.cpu.count", "jvm.buffer.count", "process.cpu.time");

  final MeterRegistry registry;

  private final PrometheusMeterRegistry prometheus =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final List<Runnable> updates = new CopyOnWriteArrayList<>();
  private @Nullable JvmGcMetrics collections;

  MetricsPage(Optional<MeterRegistry> exported) {
    registry =
        exported
            .<MeterRegistry>map(other -> new CompositeMeterRegistry().add(prometheus).add(other))
            .orElse(prometheus);
    registry.config().meterFilter(MeterFilter.deny(id -> MISNAMED.contains(id.getName())));
  }

  void beforeReading(Runnable update) {
    updates.add(update);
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

  String scrape() {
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
