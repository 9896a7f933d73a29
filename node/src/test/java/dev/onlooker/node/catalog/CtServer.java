package dev.onlooker.node.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Node;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Serves CT logs and lists on loopback. It keeps no record of requests, so it can run for long. */
final class CtServer implements AutoCloseable {
  private final Vertx vertx = Node.newVertx();
  private final Map<String, CtLog> logs = new ConcurrentHashMap<>();
  private final Map<String, byte[]> files = new ConcurrentHashMap<>();
  private final Map<String, AtomicInteger> fetches = new ConcurrentHashMap<>();
  private final int port =
      vertx
          .createHttpServer()
          .requestHandler(this::answer)
          .listen(0, "127.0.0.1")
          .await()
          .actualPort();

  String url(String name) {
    return "http://" + origin(name);
  }

  /** The origin of an RFC 6962 log that is served under this name. */
  String origin(String name) {
    return "127.0.0.1:" + port + "/" + name;
  }

  /** Returns the log's URL. */
  String serve(String name, CtLog log) {
    logs.put(name, log);
    return url(name) + "/";
  }

  void publish(String name, String text) {
    publish(name, text.getBytes(UTF_8));
  }

  void publish(String name, byte[] content) {
    files.put(name, content);
  }

  void remove(String name) {
    files.remove(name);
    logs.remove(name);
  }

  /** Waits until a node that follows this list has loaded it as it is now, or failed to. */
  void awaitLoad(String name) {
    int wanted = fetches(name) + 2;
    Api.eventually(() -> assertThat(fetches(name)).isGreaterThanOrEqualTo(wanted));
  }

  int fetches(String name) {
    return fetches.computeIfAbsent(name, first -> new AtomicInteger()).get();
  }

  private void answer(HttpServerRequest request) {
    String[] parts = request.path().split("/", 3);
    fetches.computeIfAbsent(parts[1], first -> new AtomicInteger()).incrementAndGet();
    CtLog log = logs.get(parts[1]);
    byte[] file = files.get(parts[1]);
    try {
      if (log == null) {
        LogServer.reply(request, file == null ? 404 : 200, file == null ? new byte[0] : file);
      } else {
        log.answer(parts[2], request);
      }
    } catch (Exception e) {
      LogServer.reply(request, 500, e.toString().getBytes(UTF_8));
    }
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
