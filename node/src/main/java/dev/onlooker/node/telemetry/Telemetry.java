package dev.onlooker.node.telemetry;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.node.config.HttpSettings;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A node's metrics and traces, and their export if the environment asks for it. */
public final class Telemetry implements AutoCloseable {
  public final Metrics metrics;
  public final Tracing tracing;
  private final Optional<OtlpExport> otlp;

  /** {@code instance} is the witness's name. */
  public Telemetry(String instance, Map<String, String> environment) {
    this(instance, environment, HttpSettings.of(environment));
  }

  public Telemetry(String instance, Map<String, String> environment, FetchSettings http) {
    Set<String> signals =
        Stream.of("traces", "metrics")
            .filter(signal -> isWanted(signal.toUpperCase(Locale.ROOT), environment))
            .collect(Collectors.toSet());
    otlp =
        signals.isEmpty() ? Optional.empty() : Optional.of(new OtlpExport(instance, signals, http));
    metrics = new Metrics(otlp.filter(on -> signals.contains("metrics")).map(on -> on.registry()));
    tracing =
        otlp.<Tracing>map(on -> on).filter(on -> signals.contains("traces")).orElse(Tracing.NONE);
    otlp.ifPresent(on -> on.beforeExport(metrics::update));
  }

  /** OpenTelemetry's own default is to export, but a node opens no connection unasked. */
  private static boolean isWanted(String signal, Map<String, String> environment) {
    UnaryOperator<String> value = name -> environment.getOrDefault("OTEL_" + name, "").strip();
    String exporter = value.apply(signal + "_EXPORTER");
    return !value.apply("SDK_DISABLED").equalsIgnoreCase("true")
        && !exporter.equals("none")
        && !(exporter
                + value.apply("EXPORTER_OTLP_ENDPOINT")
                + value.apply("EXPORTER_OTLP_" + signal + "_ENDPOINT"))
            .isEmpty();
  }

  /** Sends what is not sent yet. Blocks. */
  @Override
  public void close() {
    otlp.ifPresent(on -> on.close());
    metrics.close();
  }
}
