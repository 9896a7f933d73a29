package dev.onlooker.node.trail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.http.ServerWebSocket;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A node that follows a trail at a URL, through OpenIntent's API, and on an AHP host's channel. */
class RemoteTrailsTest {
  private static final Log TRAIL = FollowingTest.TRAIL;

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose final LogServer elsewhere = new LogServer();
  private final MovingClock clock = new MovingClock();

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = clock;
  }

  private static List<String> sample(String name) throws IOException {
    return Files.readAllLines(VerifyTrailTest.SAMPLES.resolve(name));
  }

  private void serve(String trail) {
    server.fault =
        (path, request) ->
            LogServer.reply(
                request,
                "Bearer t0k3n".equals(request.getHeader("Authorization")) ? 200 : 401,
                trail.getBytes(UTF_8));
  }

  @Test
  void anOlderCopyAtAUrlIsACutTailOnlyIfItLastsAndATokenGoesNowhereElse() throws Exception {
    serve(FollowingTest.honest().next(9));
    Api api =
        node.start(
            FollowingTest.entry("url: '" + server.url() + "/trail', token: t0k3n, grace: 10m"));
    api.awaitSize(TRAIL, 9);

    List<LogServer.Taken> redirected =
        elsewhere.accept(
            (taken, request) ->
                LogServer.reply(request, 200, FollowingTest.honest().next(10).getBytes(UTF_8)));
    server.fault =
        (path, request) ->
            request
                    .response()
                    .setStatusCode(302)
                    .putHeader("Location", elsewhere.url() + "/copy")
                    .end()
                != null;
    api.awaitSize(TRAIL, 10);
    assertThat(redirected.get(0).headers().contains("Authorization")).isFalse();

    serve(FollowingTest.honest().next(7));
    api.awaitError(TRAIL, "tail has been cut");
    clock.advance(Duration.ofMinutes(9));
    server.awaitRequests(2);
    assertThat(api.alerts()).isEmpty();
    clock.advance(Duration.ofMinutes(2));
    api.awaitAlerts("trail-rewritten fired");
    assertThat(api.log(TRAIL).toString()).doesNotContain("t0k3n");
  }

  @Test
  void pagesThroughAnIntentsEventsNewestFirstAndChecksItsCheckpoints() throws Exception {
    var events = new CopyOnWriteArrayList<>(sample("openintent/from-text.jsonl"));
    var checkpoints = new CopyOnWriteArrayList<>(sample("openintent/from-text-checkpoint.json"));
    String intent = Json.parse(events.get(0)).path("intent_id").asText();
    server.fault =
        (path, request) -> {
          var listed = new ArrayList<>(request.path().endsWith("/events") ? events : checkpoints);
          Collections.reverse(listed);
          String page =
              listed.stream()
                  .skip(Long.parseLong(request.getParam("offset", "0")))
                  .limit(Long.parseLong(request.getParam("limit", "100")))
                  .collect(Collectors.joining(",", "[", "]"));
          return LogServer.reply(
              request,
              "k3y".equals(request.getHeader("X-API-Key")) ? 200 : 401,
              page.getBytes(UTF_8));
        };
    String entry =
        FollowingTest.entry(
                "url: '%s/api/v1/intents/%s', token: k3y".formatted(server.url(), intent))
            .replace("aat", "openintent");
    Api api = node.start(entry);
    api.awaitSize(TRAIL, 6);
    events.remove(5);
    assertThat(api.awaitAlerts("trail-broken fired").path("summary").asText())
        .contains("covers more records");

    // The released server's events, which have no hashes.
    checkpoints.clear();
    events.clear();
    events.addAll(
        IntStream.range(0, 1200)
            .mapToObj(
                i ->
                    "{\"id\":\"e%d\",\"intent_id\":\"i\",\"event_type\":\"comment\",\"created_at\":\"2026-01-01T00:00:00.%06d\"}"
                        .formatted(i, i))
            .toList());
    api = node.start(entry.replace("origin: agent", "origin: plain"));
    Log plain = Log.observed("plain", List.of());
    api.awaitSize(plain, 1200);
    assertThat(api.log(plain).path("notProven").toString()).contains("no event_hash");
    events.remove(100);
    events.add(events.get(0).replace("e0", "new").replace("2026", "2027"));
    assertThat(
            api.awaitAlerts("trail-broken fired", "trail-rewritten fired").path("summary").asText())
        .contains("record 101");
  }

  @Test
  void aGapInALiveChannelIsAGapAfterReconnectingAndTamperingOtherwise() throws Exception {
    List<String> batches = sample("agentvault/otlp.jsonl");
    var subscribers = new LinkedBlockingQueue<ServerWebSocket>();
    server.fault =
        (path, request) ->
            request
                    .toWebSocket()
                    .onSuccess(
                        socket ->
                            socket.textMessageHandler(
                                text -> {
                                  if (text.contains("\"initialize\"")
                                      && "Bearer t0k3n"
                                          .equals(request.getHeader("Authorization"))) {
                                    socket.writeTextMessage(
                                        "{\"jsonrpc\":\"2.0\",\"id\":1,\"result\":{\"telemetry\":{\"logs\":\"ahp-otlp://logs{?level}\"}}}");
                                  } else if (text.contains("\"subscribe\"")
                                      && text.contains("\"ahp-otlp://logs\"")) {
                                    socket.writeTextMessage(
                                        "{\"jsonrpc\":\"2.0\",\"id\":2,\"result\":{}}");
                                    subscribers.add(socket);
                                  }
                                }))
                != null;
    BiConsumer<ServerWebSocket, Integer> emit =
        (socket, index) ->
            socket.writeTextMessage(
                "{\"jsonrpc\":\"2.0\",\"method\":\"otlp/exportLogs\",\"params\":{\"channel\":\"ahp-otlp://logs\",\"payload\":"
                    + batches.get(index)
                    + "}}");
    Api api =
        node.start(
            FollowingTest.entry(
                    "url: '" + server.url().replace("http", "ws") + "/ahp', token: t0k3n")
                .replace("aat", "agentvault"));

    ServerWebSocket first = subscribers.take();
    emit.accept(first, 0);
    api.awaitSize(TRAIL, 1);
    first.close();
    ServerWebSocket second = subscribers.take();
    emit.accept(second, 2);
    emit.accept(second, 3);
    api.awaitSize(TRAIL, 3);
    assertThat(api.log(TRAIL).path("notProven").toString()).contains("gaps: there are 1");
    assertThat(api.alerts()).isEmpty();

    emit.accept(second, 5);
    assertThat(api.awaitAlerts("trail-broken fired").path("summary").asText())
        .contains("previous_hash is not");
  }
}
