package dev.onlooker.monitor.fetch;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.WebSocket;
import io.vertx.core.http.WebSocketClient;
import io.vertx.core.http.WebSocketClientOptions;
import io.vertx.core.http.WebSocketConnectOptions;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Opens WebSockets. */
final class WebSockets {
  private static final int MAX_MESSAGE = 16 << 20;

  private final Vertx vertx;
  private final Duration timeout;

  /** One for each server in the configuration, since a client's TLS checks one name. */
  private final Map<Endpoint, WebSocketClient> clients = new ConcurrentHashMap<>();

  WebSockets(Vertx vertx, Duration timeout) {
    this.vertx = vertx;
    this.timeout = timeout;
  }

  Future<WebSocket> open(TcpRoute route, URI url, Map<String, String> headers) {
    Endpoint server = Endpoint.of(url);
    var options =
        new WebSocketConnectOptions()
            .setHost(route.host())
            .setPort(server.port())
            .setSsl(server.isTls())
            .setURI(Fetcher.pathAndQuery(url))
            .setTimeout(timeout.toMillis())
            .setAllowOriginHeader(false)
            .putHeader("Host", url.getRawAuthority().replaceFirst(".*@", ""));
    headers.forEach(options::putHeader);
    route.proxyOptions().ifPresent(options::setProxyOptions);
    return clients.computeIfAbsent(server, any -> newClient(route)).connect(options);
  }

  private WebSocketClient newClient(TcpRoute route) {
    var options =
        new WebSocketClientOptions()
            .setMaxFrameSize(MAX_MESSAGE)
            .setMaxMessageSize(MAX_MESSAGE)
            .setMaxConnections(Connections.PER_HOST);
    route.applyTo(options);
    return vertx.createWebSocketClient(options);
  }
}
