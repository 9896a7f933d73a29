package dev.onlooker.monitor.fetch;

import io.netty.util.AttributeKey;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.SocketAddress;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The pool of HTTP connections: one set for each address of each server. */
final class Connections {
  /** Many logs can share a host, and a small pool would let a slow one hold up the rest. */
  static final int PER_HOST = 1024;

  /** A proxy or a balancer chooses a server for each connection, and must get to choose again. */
  private static final long MAX_AGE = TimeUnit.MINUTES.toNanos(1);

  private static final AttributeKey<Long> FIRST_USE = AttributeKey.valueOf("onlooker.firstUse");

  /** A request that has its connection, and is yet to be sent. */
  record Lease(HttpClientRequest request, TcpRoute route, boolean reused) {}

  private final Dialer dialer;
  private final HttpClient pooled;
  private final HttpClient unpooled;

  Connections(Vertx vertx, Dialer dialer, TrustedRoots roots, Duration timeout) {
    this.dialer = dialer;
    // A request's own deadline comes first. These only end the attempts that it leaves behind.
    int patience = (int) Math.min(timeout.plusSeconds(1).toMillis(), Integer.MAX_VALUE);
    var options =
        new HttpClientOptions()
            .setTrustOptions(roots)
            .setMaxInitialLineLength(2 * ResponseRepair.MAX_HEAD)
            .setMaxHeaderSize(2 * ResponseRepair.MAX_HEAD)
            .setConnectTimeout(patience)
            .setSslHandshakeTimeout(patience)
            .setSslHandshakeTimeoutUnit(TimeUnit.MILLISECONDS);
    this.pooled = client(vertx, options);
    this.unpooled = client(vertx, new HttpClientOptions(options).setKeepAlive(false));
  }

  private static HttpClient client(Vertx vertx, HttpClientOptions options) {
    return vertx
        .httpClientBuilder()
        .with(options)
        .with(new PoolOptions().setHttp1MaxSize(PER_HOST).setMaxWaitQueueSize(16 * PER_HOST))
        .withConnectHandler(Connections::prepare)
        .build();
  }

  private static void prepare(HttpConnection connection) {
    // The request fails with the cause. Vert.x would log it too, as an error of ours.
    connection.exceptionHandler(failure -> {});
    VertxInternals.channelOf(connection)
        .pipeline()
        .addBefore("codec", "repair", new ResponseRepair());
  }

  /** {@code fresh} asks for a connection that has not been used, and will not be again. */
  Future<Lease> lease(Endpoint server, RequestOptions options, boolean fresh) {
    HttpClient client = fresh ? unpooled : pooled;
    return dialer
        .dial(
            server,
            new AddressRace.Attempt<Lease>() {
              @Override
              public Future<Lease> by(TcpRoute route) {
                var routed = new RequestOptions(options);
                routed.setServer(SocketAddress.inetSocketAddress(server.port(), route.host()));
                route.proxyOptions().ifPresent(routed::setProxyOptions);
                // Its futures fail too. With no handler, Vert.x would log the cause as our error.
                return client
                    .request(routed)
                    .map(call -> new Lease(call.exceptionHandler(failure -> {}), route, false));
              }

              @Override
              public boolean mayOverlap() {
                return true;
              }

              @Override
              public void discard(Lease late) {
                late.request.reset();
              }

              @Override
              public boolean isFaultOfAddress(Throwable failure) {
                return true;
              }
            })
        .map(Connections::use);
  }

  private static Lease use(Lease lease) {
    long now = System.nanoTime();
    Long firstUse =
        VertxInternals.channelOf(lease.request.connection()).attr(FIRST_USE).setIfAbsent(now);
    if (firstUse != null && now - firstUse > MAX_AGE) {
      // The pool retires only idle connections, and a busy one is never idle.
      lease.request.putHeader("Connection", "close");
    }
    return new Lease(lease.request, lease.route, firstUse != null);
  }
}
