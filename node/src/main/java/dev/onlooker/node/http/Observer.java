package dev.onlooker.node.http;

import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.node.telemetry.Telemetry;
import dev.onlooker.node.telemetry.Tracing;
import io.vertx.core.Handler;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Times, counts and traces each request. It comes before the routes that answer. */
public record Observer(Telemetry telemetry) implements Routes {
  private static final String OTHER = "other";
  private static final String PRIVATE = "onlooker.private";
  private static final Set<String> METHODS = Set.of("GET", "HEAD", "POST");
  private static final Set<String> UNTRACED = Set.of("/healthz", "/readyz", "/metrics");

  /** Says whether a request is a private log's own, and so is counted for operators only. */
  static void setPrivate(RoutingContext call, boolean isPrivate) {
    call.put(PRIVATE, isPrivate);
  }

  static boolean isPrivate(RoutingContext call) {
    return Boolean.TRUE.equals(call.get(PRIVATE));
  }

  @Override
  public void addTo(Router router) {
    router.route().handler(new OnOneEventLoop(router));
  }

  /** A route's meters, each made when it is first needed. */
  private static final class Meters {
    final Metrics metrics;
    final String route;
    final Consumer<Duration> latency;
    final Map<Integer, Runnable> byStatus = new HashMap<>();

    Meters(Metrics metrics, String route) {
      this.metrics = metrics;
      this.route = route;
      latency =
          metrics.histogram(
              "onlooker.http.request.duration", "Time to answer a request", "route", route);
    }

    void answered(int status, Duration took) {
      latency.accept(took);
      byStatus
          .computeIfAbsent(
              status,
              code ->
                  metrics.counter(
                      "onlooker.http.requests",
                      "Requests answered",
                      "route",
                      route,
                      "code",
                      "" + code))
          .run();
    }
  }

  private final class OnOneEventLoop implements Handler<RoutingContext> {
    private final Router router;
    private final Map<String, Meters> byRoute = new HashMap<>();
    private final Map<String, Meters> privateByRoute = new HashMap<>();
    private final Map<String, Pattern> routes = new LinkedHashMap<>();

    OnOneEventLoop(Router router) {
      this.router = router;
    }

    @Override
    public void handle(RoutingContext call) {
      long started = System.nanoTime();
      String route = routeOf(call.request().path());
      String method =
          METHODS.contains(call.request().method().name())
              ? call.request().method().name()
              : "_OTHER";
      Tracing.Span span =
          telemetry.tracing.equals(Tracing.NONE) || UNTRACED.contains(route)
              ? Tracing.UNTRACED
              : telemetry.tracing.request(method + " " + route, call.request().headers());
      call.addEndHandler(
          ended -> {
            // As other servers do, 499 stands for a client that left before its answer.
            int status = ended.succeeded() ? call.response().getStatusCode() : 499;
            metersOf(route, isPrivate(call))
                .answered(status, Duration.ofNanos(System.nanoTime() - started));
            span.end(
                status >= 500,
                () ->
                    Map.of(
                        "http.request.method", method,
                        "http.route", route,
                        "http.response.status_code", status));
          });
      call.next();
    }

    private Meters metersOf(String route, boolean isPrivate) {
      Metrics all = telemetry.metrics;
      return isPrivate
          ? privateByRoute.computeIfAbsent(route, same -> new Meters(all.forOperators(), route))
          : byRoute.computeIfAbsent(route, same -> new Meters(all.forAll(), route));
    }

    /** A label is never a client's own text, or clients could make any number of series. */
    private String routeOf(@Nullable String path) {
      if (routes.isEmpty()) {
        router.getRoutes().stream()
            .flatMap(route -> Stream.ofNullable(route.getPath()))
            .forEach(
                known ->
                    routes.put(
                        known.replaceAll(":(\\w+)", "{$1}"),
                        Pattern.compile(known.replaceAll(":\\w+", "[^/]+"))));
      }
      if (path != null && routes.containsKey(path)) {
        return path;
      }
      return routes.entrySet().stream()
          .filter(route -> path != null && route.getValue().matcher(path).matches())
          .map(Map.Entry::getKey)
          .findFirst()
          .orElse(OTHER);
    }
  }
}
