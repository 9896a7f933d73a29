package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Node;
import dev.onlooker.node.demo.SampleLog;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Serves the polled logs, and carries peers' gossip: well, late, again and again, or not at all.
 */
final class Relay implements AutoCloseable {
  enum Mood {
    FAITHFUL,
    LATE,
    REPEATING,
    CUT,
    /** A proxy that has lost its back end, and says so in one of two ways. */
    NOT_FOUND,
    HOME_PAGE
  }

  private static final int PAGES_KEPT = 200;

  volatile Mood mood = Mood.FAITHFUL;
  private final Vertx vertx = Node.newVertx();
  private final Map<String, Api> nodes = new ConcurrentHashMap<>();
  private final Map<String, SampleLog> logs = new ConcurrentHashMap<>();
  private final List<JsonNode> pages = new ArrayList<>();
  private final Checker checker;
  private final Random random;
  private final String url;

  Relay(Checker checker, long seed) {
    this.checker = checker;
    this.random = new Random(seed);
    url =
        "http://127.0.0.1:"
            + vertx
                .createHttpServer()
                .requestHandler(this::answer)
                .listen(0, "127.0.0.1")
                .await()
                .actualPort();
  }

  String peer(Subject node) {
    nodes.put(node.name, node.api);
    return "  - { url: '%s/peer/%s', key: %s, poll: 500ms }\n"
        .formatted(url, node.name, node.keys.stream().map(key -> "'" + key + "'").toList());
  }

  String polled(SampleLog log, String viewer) {
    logs.put(log.log().id(), log);
    return "  - { origin: %s, key: '%s', type: tiles, url: '%s/%s/%s', poll: 1s }\n"
        .formatted(log.log().origin(), log.log().keys().get(0), url, log.log().id(), viewer);
  }

  private void answer(HttpServerRequest request) {
    String[] parts = request.uri().split("/", 4);
    if (!parts[1].equals("peer")) {
      Optional<byte[]> body = logs.get(parts[1]).answer(parts[2], parts[3]);
      LogServer.reply(request, body.isPresent() ? 200 : 404, body.orElse(new byte[0]));
      return;
    }
    if (mood == Mood.NOT_FOUND || mood == Mood.HOME_PAGE) {
      LogServer.reply(
          request, mood == Mood.NOT_FOUND ? 404 : 200, "<h1>nginx</h1>".getBytes(UTF_8));
      return;
    }
    Future.fromCompletionStage(
            nodes.get(parts[2]).send("/" + parts[3], as -> as), Vertx.currentContext())
        .map(answer -> answer.status() == 200 ? pass((ObjectNode) answer.json()) : null)
        .compose(page -> vertx.timer(mood == Mood.LATE ? 1 + random.nextInt(3000) : 1).map(page))
        .onComplete(
            page -> {
              if (page.result() == null || mood == Mood.CUT) {
                request.connection().close();
              } else {
                request.response().end(page.result().toString());
              }
            });
  }

  private JsonNode pass(ObjectNode page) {
    page.path("heads")
        .forEach(
            head ->
                checker.received(
                    new String(Base64.getDecoder().decode(head.path("content").asText()), UTF_8)));
    pages.add(page.deepCopy());
    if (pages.size() > PAGES_KEPT) {
      pages.remove(random.nextInt(pages.size()));
    }
    for (int i = 0; mood == Mood.REPEATING && i < 5; i++) {
      JsonNode old = pages.get(random.nextInt(pages.size()));
      List.of("heads", "evidence")
          .forEach(part -> old.path(part).forEach(page.withArray(part)::add));
    }
    return page;
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
