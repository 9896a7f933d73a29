package dev.onlooker.node.http;

import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.ext.web.Router;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One event loop's share of a listener. */
public final class HttpVerticle extends VerticleBase {
  private static final int IDLE_SECONDS = 120;
  private static final Duration DRAIN = Duration.ofSeconds(3);

  private final String host;
  private final int port;
  private final List<Routes> routes;
  private final AtomicInteger boundPort;
  private @Nullable HttpServer server;

  /** Instances with the same negative {@code port} share one that the system chooses. */
  public HttpVerticle(String host, int port, List<Routes> routes, AtomicInteger boundPort) {
    this.host = host;
    this.port = port;
    this.routes = routes;
    this.boundPort = boundPort;
  }

  @Override
  public Future<?> start() {
    Router router = Router.router(vertx);
    routes.forEach(part -> part.addTo(router));
    router.route().failureHandler(Answers::failure);
    for (int status : List.of(400, 404, 405)) {
      router.errorHandler(status, Answers::failure);
    }
    server = vertx.createHttpServer(new HttpServerOptions().setIdleTimeout(IDLE_SECONDS));
    return server
        // A client that drops its connection is no news to the operator.
        .exceptionHandler(failure -> {})
        .connectionHandler(connection -> connection.exceptionHandler(failure -> {}))
        .requestHandler(router)
        .listen(port, host)
        .onSuccess(listening -> boundPort.set(listening.actualPort()));
  }

  /** Lets the requests that are under way finish. */
  @Override
  public Future<?> stop() {
    return server == null
        ? Future.succeededFuture()
        : server.shutdown(DRAIN.toMillis(), TimeUnit.MILLISECONDS);
  }
}
