package dev.onlooker.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.net.URI;
import java.time.Duration;
import java.util.function.Supplier;

/** An event loop, the product's HTTP client, and servers on loopback for it to talk to. */
public final class Loopback implements AutoCloseable {
  public final Vertx vertx = Vertx.vertx();
  public final FetchSettings settings = new FetchSettings("test", Duration.ofMinutes(1));
  public final Fetcher fetcher = new Fetcher(vertx, settings);
  private final Context loop = vertx.getOrCreateContext();

  /** Starts a server, and returns its URL. */
  public URI serve(Handler<HttpServerRequest> server) {
    int port =
        vertx.createHttpServer().requestHandler(server).listen(0, "127.0.0.1").await().actualPort();
    return URI.create("http://127.0.0.1:" + port);
  }

  public static void reply(HttpServerRequest request, int status, byte[] body) {
    request.response().setStatusCode(status).end(Buffer.buffer(body));
  }

  public static void reply(HttpServerRequest request, int status, String body) {
    reply(request, status, body.getBytes(UTF_8));
  }

  /** Makes a call on the event loop, as a node would, and waits for its result or its failure. */
  public <T> T call(Supplier<Future<T>> call) {
    Promise<T> result = Promise.promise();
    loop.runOnContext(
        none -> Future.succeededFuture().compose(start -> call.get()).onComplete(result));
    return result.future().await();
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
