package dev.onlooker.node.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.TcpRoute;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientConnection;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpConnectOptions;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** One HTTP/1.1 connection to a witness, made again after a failure. For one event loop. */
final class WitnessConnection {
  private static final long TIMEOUT_MILLIS = 30_000;
  private static final int LONGEST_ANSWER = 64 * 1024;

  /** Status 0 stands for no answer, and the body then says why. */
  record Answer(int status, String body) {}

  private final HttpClientAgent client;
  private final Fetcher routes;
  private final HttpConnectOptions address;
  private final RequestOptions request;
  private @Nullable Future<HttpClientConnection> connection;

  WitnessConnection(HttpClientAgent client, Fetcher routes, URI url) {
    this.routes = routes;
    this.client = client;
    request =
        new RequestOptions()
            .setMethod(HttpMethod.POST)
            .setAbsoluteURI(url.toString())
            .setIdleTimeout(TIMEOUT_MILLIS);
    address = new HttpConnectOptions(request).setConnectTimeout(TIMEOUT_MILLIS);
  }

  Future<HttpClientConnection> open() {
    if (connection == null || connection.failed()) {
      connection =
          routes
              .overTcp(
                  address.isSsl() ? "https" : "http",
                  address.getHost(),
                  address.getPort(),
                  this::connect)
              .onSuccess(
                  made -> made.exceptionHandler(e -> {}).closeHandler(none -> connection = null));
    }
    return connection;
  }

  private Future<HttpClientConnection> connect(TcpRoute route) {
    var routed = new HttpConnectOptions(address);
    route.applyTo(routed);
    return client.connect(routed);
  }

  /** Never fails. */
  Future<Answer> post(Bytes body) {
    return open()
        .compose(made -> made.request(request))
        .compose(call -> call.send(Buffer.buffer(body.toArray())))
        .compose(WitnessConnection::read)
        .otherwise(failure -> new Answer(0, String.valueOf(failure.getMessage())));
  }

  private static Future<Answer> read(HttpClientResponse response) {
    Buffer body = Buffer.buffer();
    return response
        .handler(
            chunk -> {
              if (body.appendBuffer(chunk).length() > LONGEST_ANSWER) {
                response.request().reset();
              }
            })
        .end()
        .map(done -> new Answer(response.statusCode(), body.toString(UTF_8)));
  }

  void close() {
    if (connection != null) {
      connection.onSuccess(HttpClientConnection::close);
    }
  }
}
