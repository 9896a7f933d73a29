package dev.onlooker.node.telemetry;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.Version;
import io.micrometer.core.instrument.MeterRegistry;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.propagation.TextMapGetter;
import io.opentelemetry.instrumentation.micrometer.v1_5.OpenTelemetryMeterRegistry;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.spi.ConfigurationException;
import io.opentelemetry.sdk.resources.Resource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.bridge.SLF4JBridgeHandler;

/** OpenTelemetry's SDK, which reads the {@code OTEL_*} variables itself. */
final class OtlpExport implements Tracing {
  private static final String SCOPE = "dev.onlooker";
  private static final long UPDATE_SECONDS = 15;
  private static final long LAST_EXPORT_SECONDS = 3;

  private final OpenTelemetrySdk sdk;
  private final OtlpSenders senders;
  private final Tracer tracer;
  private final boolean exportsMetrics;
  private final ScheduledExecutorService updates = Executors.newSingleThreadScheduledExecutor();

  OtlpExport(String instance, Set<String> signals, FetchSettings http) {
    senders = new OtlpSenders(http);
    SLF4JBridgeHandler.removeHandlersForRootLogger();
    SLF4JBridgeHandler.install();
    var off = new HashMap<String, String>();
    Stream.of("traces", "metrics", "logs")
        .filter(signal -> !signals.contains(signal))
        .forEach(signal -> off.put("otel." + signal + ".exporter", "none"));
    Resource ours =
        Resource.builder()
            .put("service.name", "onlooker")
            .put("service.version", Version.number())
            .put("service.instance.id", instance)
            .build();
    try {
      sdk =
          AutoConfiguredOpenTelemetrySdk.builder()
              .addPropertiesSupplier(() -> Map.of("otel.exporter.otlp.protocol", "http/protobuf"))
              .addPropertiesCustomizer(given -> off)
              .addResourceCustomizer((given, settings) -> ours.merge(lessDefaultName(given)))
              .setComponentLoader(senders)
              .disableShutdownHook()
              .build()
              .getOpenTelemetrySdk();
    } catch (ConfigurationException e) {
      senders.close();
      // The headers may hold a secret, and the SDK quotes a value that it cannot read.
      String reason = String.valueOf(e.getMessage()).replaceFirst("(?is)(headers).*", "$1");
      throw new ConfigException("the OTEL_* variables: " + reason);
    }
    tracer = sdk.getTracer(SCOPE);
    exportsMetrics = signals.contains("metrics");
  }

  private static Resource lessDefaultName(Resource given) {
    var defaults = Resource.getDefault().getAttributes();
    return given.toBuilder()
        .removeIf(
            key ->
                key.getKey().equals("service.name")
                    && Objects.equals(given.getAttribute(key), defaults.get(key)))
        .build();
  }

  MeterRegistry registry() {
    return OpenTelemetryMeterRegistry.create(sdk);
  }

  void beforeExport(Runnable update) {
    if (exportsMetrics) {
      var unused = updates.scheduleWithFixedDelay(update, 1, UPDATE_SECONDS, TimeUnit.SECONDS);
    }
  }

  @Override
  public Span request(String name, Iterable<Map.Entry<String, String>> headers) {
    Context parent =
        sdk.getPropagators().getTextMapPropagator().extract(Context.root(), headers, new Headers());
    return start(tracer.spanBuilder(name).setSpanKind(SpanKind.SERVER).setParent(parent));
  }

  @Override
  public Span task(String name) {
    return start(tracer.spanBuilder(name).setNoParent());
  }

  private static Span start(SpanBuilder builder) {
    var span = builder.startSpan();
    return (failed, attributes) -> {
      if (span.isRecording()) {
        attributes
            .get()
            .forEach(
                (key, value) -> {
                  if (value instanceof Number number) {
                    span.setAttribute(key, number.longValue());
                  } else {
                    span.setAttribute(key, value.toString());
                  }
                });
        span.setStatus(failed ? StatusCode.ERROR : StatusCode.UNSET);
      }
      span.end();
    };
  }

  private static final class Headers implements TextMapGetter<Iterable<Map.Entry<String, String>>> {
    @Override
    @SuppressWarnings("deprecation") // It is still abstract.
    public Iterable<String> keys(Iterable<Map.Entry<String, String>> headers) {
      var keys = new ArrayList<String>();
      headers.forEach(header -> keys.add(header.getKey()));
      return keys;
    }

    @Override
    public @Nullable String get(@Nullable Iterable<Map.Entry<String, String>> headers, String key) {
      for (var header : requireNonNull(headers)) {
        if (header.getKey().equalsIgnoreCase(key)) {
          return header.getValue();
        }
      }
      return null;
    }
  }

  void close() {
    updates.shutdownNow();
    sdk.shutdown().join(LAST_EXPORT_SECONDS, TimeUnit.SECONDS);
    senders.close();
  }
}
