package dev.onlooker.node.telemetry;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import io.opentelemetry.common.ComponentLoader;
import io.opentelemetry.sdk.common.export.HttpSender;
import io.opentelemetry.sdk.common.export.HttpSenderConfig;
import io.opentelemetry.sdk.common.export.HttpSenderProvider;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import java.util.List;

/**
 * Gives OpenTelemetry's exporters an {@link OtlpSender} in place of their own HTTP client. It has
 * an event loop of its own, since the last export comes after the node's loops have stopped.
 */
final class OtlpSenders implements ComponentLoader, HttpSenderProvider {
  private final ComponentLoader usual =
      ComponentLoader.forClassLoader(OtlpSenders.class.getClassLoader());
  private final FetchSettings settings;
  private final Vertx vertx =
      Vertx.vertx(
          new VertxOptions()
              .setEventLoopPoolSize(1)
              .setWorkerPoolSize(1)
              .setFileSystemOptions(
                  new FileSystemOptions()
                      .setClassPathResolvingEnabled(false)
                      .setFileCachingEnabled(false)));

  OtlpSenders(FetchSettings settings) {
    this.settings = settings;
  }

  @Override
  public <T> Iterable<T> load(Class<T> kind) {
    return kind == HttpSenderProvider.class ? List.of(kind.cast(this)) : usual.load(kind);
  }

  @Override
  public HttpSender createSender(HttpSenderConfig config) {
    // The OTEL_* variables gave a root or a client's certificate, which their own client applies.
    if (config.getSslContext() != null) {
      return usual.load(HttpSenderProvider.class).iterator().next().createSender(config);
    }
    var exporting =
        new FetchSettings(
            settings.userAgent(),
            config.getTimeout(),
            settings.ratePerHost(),
            settings.proxy(),
            settings.authorities(),
            settings.proxyRules(),
            settings.extraRoots());
    return new OtlpSender(vertx, new Fetcher(vertx, exporting), config);
  }

  void close() {
    vertx.close().await();
  }
}
