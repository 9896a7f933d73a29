package dev.onlooker.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** Serves sample logs on loopback, with whatever fault a test puts in front of them. */
public final class LogServer implements AutoCloseable {
  /** Returns true if it has dealt with the request itself. */
  public interface Fault {
    boolean handle(String path, HttpServerRequest request);
  }

  public final List<String> requests = new CopyOnWriteArrayList<>();
  public volatile Fault fault = (path, request) -> false;

  private final Vertx vertx = Node.newVertx();
  private final Map<String, SampleLog> logs = new ConcurrentHashMap<>();
  private final int port;

  public LogServer() {
    port =
        vertx
            .createHttpServer()
            .requestHandler(this::answer)
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
  }

  /** A configuration entry that polls what {@code viewer} is shown. */
  public String polled(SampleLog log, String viewer) {
    logs.put(log.log().id(), log);
    return "  - { origin: '%s', key: '%s', type: %s, url: '%s/%s/%s', poll: 50ms }\n"
        .formatted(
            log.log().origin(),
            log.log().keys().get(0),
            log.log().format() == HeadFormat.AGTP ? "agtp" : "tiles",
            url(),
            log.log().id(),
            viewer);
  }

  public String url() {
    return "http://127.0.0.1:" + port;
  }

  public static boolean reply(HttpServerRequest request, int status, byte[] body) {
    request.response().setStatusCode(status).end(Buffer.buffer(body));
    return true;
  }

  /** Waits until a node that polls one log has finished at least this many more polls. */
  public void awaitPolls(int count) {
    Supplier<Long> polls = () -> requests.stream().filter(LogServer::isHead).count();
    long wanted = polls.get() + count + 1;
    Api.eventually(() -> assertThat(polls.get()).isGreaterThanOrEqualTo(wanted));
  }

  /** Waits for this many more requests. */
  public void awaitRequests(int count) {
    int wanted = requests.size() + count;
    Api.eventually(() -> assertThat(requests.size()).isGreaterThanOrEqualTo(wanted));
  }

  /** Becomes a webhook's receiver, and returns the bodies that it takes. */
  public List<JsonNode> acceptJson() {
    var bodies = new CopyOnWriteArrayList<JsonNode>();
    accept(
        (taken, request) -> {
          bodies.add(taken.json());
          reply(request, 204, new byte[0]);
        });
    return bodies;
  }

  /** A request, with its body. */
  public record Taken(String uri, io.vertx.core.MultiMap headers, Bytes content) {
    public byte[] body() {
      return content.toArray();
    }

    public String text() {
      return new String(body(), UTF_8);
    }

    public JsonNode json() {
      try {
        return new ObjectMapper().readTree(body());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /**
   * Takes every request whole, lets {@code answer} reply to it, and returns those that it has had.
   */
  public List<Taken> accept(BiConsumer<Taken, HttpServerRequest> answer) {
    var all = new CopyOnWriteArrayList<Taken>();
    fault =
        (path, request) ->
            request
                    .body()
                    .onSuccess(
                        body -> {
                          var taken =
                              new Taken(
                                  request.uri(), request.headers(), Bytes.of(body.getBytes()));
                          all.add(taken);
                          answer.accept(taken, request);
                        })
                != null;
    return all;
  }

  /** Becomes a plain file server. */
  public void serve(Function<String, Path> files) {
    fault =
        (path, request) -> {
          try {
            return reply(
                request, 200, Files.readAllBytes(files.apply(request.path().substring(1))));
          } catch (IOException e) {
            return reply(request, 404, new byte[0]);
          }
        };
  }

  public static boolean isHead(String path) {
    return path.equals("checkpoint") || path.equals("sth");
  }

  private void answer(HttpServerRequest request) {
    String[] parts = request.uri().split("/", 4);
    String path = parts[parts.length - 1];
    requests.add(path);
    if (!fault.handle(path, request)) {
      Optional<byte[]> body =
          Optional.ofNullable(logs.get(parts[1])).flatMap(log -> log.answer(parts[2], path));
      reply(request, body.isPresent() ? 200 : 404, body.orElse(new byte[0]));
    }
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
