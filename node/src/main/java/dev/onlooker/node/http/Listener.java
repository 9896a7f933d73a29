package dev.onlooker.node.http;

import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.TrustedProxies;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.VerticleBase;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.ServerSSLOptions;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.handler.PlatformHandler;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One address, served by one or more event loops. */
public final class Listener implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Listener.class);
  private static final Duration BETWEEN_SWEEPS = Duration.ofSeconds(1);
  private static final Duration DRAIN = Duration.ofSeconds(3);
  private static final Duration TLS_CHECK = Duration.ofSeconds(1);

  /** Servers that ask for the same negative port share one that the system chooses. */
  private static final AtomicInteger ANY_PORT = new AtomicInteger();

  private final Vertx vertx;
  private final List<Routes> routes;
  private final List<HttpServer> servers = new CopyOnWriteArrayList<>();
  private final HttpServerOptions options;
  private final int port;
  private ConnectionLimits.Bounds bounds = ConnectionLimits.Bounds.USUAL;
  private @Nullable Handler<HttpConnection> onLink;
  private TrustedProxies proxies = TrustedProxies.NONE;
  private String deployment = "";

  public Listener(Vertx vertx, Address address, List<Routes> routes) {
    this.vertx = vertx;
    this.routes = routes;
    // While it may yet turn out to be HTTP/2, a connection is hidden from us, and cannot be
    // bounded.
    this.options = new HttpServerOptions().setHttp2ClearTextEnabled(false).setHost(address.host());
    options
        // A peer's question may hold a long origin, and must fit.
        .setMaxInitialLineLength(8192)
        .setPerFrameWebSocketCompressionSupported(false)
        .setPerMessageWebSocketCompressionSupported(false);
    this.port = address.port() == 0 ? ANY_PORT.decrementAndGet() : address.port();
  }

  /**
   * Takes HTTP/2 without TLS, on connections that may be quiet for ever and that {@code keeper}
   * looks after.
   */
  public Listener forLinks(Handler<HttpConnection> keeper) {
    options.setHttp2ClearTextEnabled(true);
    onLink = keeper;
    return this;
  }

  /** Believes these proxies' {@code X-Forwarded-For}. A link's bastion is believed anyway. */
  public Listener behind(TrustedProxies trusted) {
    proxies = trusted;
    return this;
  }

  Listener within(ConnectionLimits.Bounds other) {
    bounds = other;
    return this;
  }

  /** Serves TLS, and takes up a new certificate when its files change. Blocks. */
  public Listener withTls(Config.Tls files) {
    TlsFiles first = TlsFiles.read(files).requireMatching(files, vertx);
    var seen = new AtomicReference<>(first);
    options.setSsl(true).setUseAlpn(true).setKeyCertOptions(first.options());
    vertx.setPeriodic(TLS_CHECK.toMillis(), id -> vertx.executeBlocking(() -> renew(files, seen)));
    return this;
  }

  private boolean renew(Config.Tls files, AtomicReference<TlsFiles> seen) {
    TlsFiles now;
    try {
      now = TlsFiles.read(files);
    } catch (ConfigException beingReplaced) {
      now = new TlsFiles("", "");
    }
    if (now.equals(seen.getAndSet(now))) {
      return false;
    }
    try {
      ServerSSLOptions renewed =
          options
              .getSslOptions()
              .copy()
              .setKeyCertOptions(now.requireMatching(files, vertx).options());
      Future.all(servers.stream().map(server -> server.updateSSLOptions(renewed)).toList())
          .onComplete(
              done -> LOG.info("loaded the new certificate in {}", files.cert()),
              e -> LOG.warn("cannot load {}", files.cert(), e));
      return true;
    } catch (ConfigException e) {
      LOG.warn("{}; the last good certificate stays in force", e.getMessage());
      return false;
    }
  }

  public Future<Listener> start(int eventLoops) {
    return vertx
        .deployVerticle(Share::new, new DeploymentOptions().setInstances(eventLoops))
        .map(
            id -> {
              deployment = id;
              return this;
            });
  }

  /** The address that it really has. */
  public URI url() {
    return URI.create(
        (options.isSsl() ? "https://" : "http://")
            + new Address(options.getHost(), servers.get(0).actualPort()));
  }

  /** Lets the requests that are under way finish. Blocks. */
  @Override
  public void close() {
    vertx.undeploy(deployment).await();
  }

  /** One event loop's share of the connections. */
  private final class Share extends VerticleBase {
    private @Nullable HttpServer server;

    @Override
    public Future<?> start() {
      Router router = Router.router(vertx);
      boolean isLink = onLink != null;
      if (isLink || !proxies.networks().isEmpty()) {
        PlatformHandler forwarded = call -> ClientAddresses.noteForwarded(call, proxies, isLink);
        router.route().handler(forwarded);
      }
      routes.forEach(part -> part.addTo(router));
      router.route().failureHandler(Responses::failure);
      for (int status : List.of(400, 404, 405)) {
        router.errorHandler(status, Responses::failure);
      }
      var connections = new ConnectionLimits(bounds);
      vertx.setPeriodic(
          BETWEEN_SWEEPS.toMillis(),
          id -> {
            connections.endTheQuiet();
            RequestBodies.endOlderThan(bounds.body());
          });
      Handler<HttpConnection> keeper = onLink == null ? connections::opened : onLink;
      server = vertx.createHttpServer(options);
      return server
          // A client that drops its connection is no news to the operator.
          .exceptionHandler(failure -> {})
          .connectionHandler(
              connection -> keeper.handle(connection.exceptionHandler(failure -> {})))
          .requestHandler(
              request -> {
                connections.requested(request.connection());
                router.handle(request);
              })
          .listen(port, options.getHost())
          .onSuccess(servers::add);
    }

    @Override
    public Future<?> stop() {
      return server == null
          ? Future.succeededFuture()
          : server.shutdown(DRAIN.toMillis(), TimeUnit.MILLISECONDS);
    }
  }
}
