package dev.onlooker.monitor.trail.follow;

import static dev.onlooker.monitor.trail.follow.AgentTrail.HONEST;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert.Kind;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.trail.Samples;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.ServerWebSocket;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Following a trail at a URL, through OpenIntent's API, and on an AHP host's channel. */
class RemoteTrailsTest {
  private static final Duration MOMENT = Duration.ofSeconds(1);

  @TempDir Path temp;
  @AutoClose TrailWitness witness;
  private volatile Handler<HttpServerRequest> server;
  private URI url;

  @BeforeEach
  void create() throws Exception {
    witness = new TrailWitness(Store.SQLITE, temp);
    url = witness.net.serve(request -> server.handle(request));
  }

  private static boolean hasToken(HttpServerRequest request) {
    return "Bearer t0k3n".equals(request.getHeader("Authorization"));
  }

  private void followAFileOf(int records) {
    serve(HONEST.first(records));
    witness.follow(TrailType.AAT, url.resolve("/trail"));
    assertThat(witness.poll()).isEqualTo(records);
  }

  private void serve(String trail) {
    server = request -> Loopback.reply(request, hasToken(request) ? 200 : 401, trail);
  }

  @Test
  void aRedirectToAnotherServerIsFollowedWithoutTheToken() {
    followAFileOf(9);
    var hadToken = new CopyOnWriteArrayList<Boolean>();
    URI elsewhere =
        witness.net.serve(
            request -> {
              hadToken.add(request.headers().contains("Authorization"));
              Loopback.reply(request, 200, HONEST.first(10));
            });
    server =
        request ->
            request.response().setStatusCode(302).putHeader("Location", elsewhere + "/copy").end();

    assertThat(witness.poll()).isEqualTo(10);
    assertThat(hadToken).containsExactly(false);
  }

  @Test
  void anOlderCopyIsACutTailOnlyIfItOutlastsTheGrace() {
    followAFileOf(9);

    serve(HONEST.first(7));
    assertThat(witness.failure()).contains("tail has been cut").doesNotContain("t0k3n");
    witness.clock.advance(TrailWitness.GRACE.minusMinutes(1));

    assertThat(witness.findingAfter(Duration.ofMinutes(2)).kind()).isEqualTo(Kind.TRAIL_REWRITTEN);
  }

  /** OpenIntent's API gives pages, newest first. */
  private void followAnIntent(String id, List<String> events, List<String> checkpoints) {
    server =
        request -> {
          var listed = new ArrayList<>(request.path().endsWith("/events") ? events : checkpoints);
          Collections.reverse(listed);
          String page =
              listed.stream()
                  .skip(Long.parseLong(request.getParam("offset", "0")))
                  .limit(Long.parseLong(request.getParam("limit", "100")))
                  .collect(Collectors.joining(",", "[", "]"));
          Loopback.reply(request, "t0k3n".equals(request.getHeader("X-API-Key")) ? 200 : 401, page);
        };
    witness.follow(TrailType.OPENINTENT, url.resolve("/api/v1/intents/" + id));
  }

  @Test
  void anIntentsEventsAreCheckedAgainstItsCheckpoints() throws Exception {
    var events = new CopyOnWriteArrayList<>(Samples.lines("openintent/from-text.jsonl"));
    followAnIntent(
        Json.parse(events.get(0)).path("intent_id").asText(),
        events,
        Samples.lines("openintent/from-text-checkpoint.json"));
    assertThat(witness.poll()).isEqualTo(6);

    events.remove(5);

    Finding found = witness.findingAfter(MOMENT);
    assertThat(found.kind()).isEqualTo(Kind.TRAIL_BROKEN);
    assertThat(found.summary()).contains("covers more records");
  }

  /** As OpenIntent's released server writes one. */
  private static String unhashedEvent(int index) {
    return "{\"id\":\"e%d\",\"intent_id\":\"i\",\"event_type\":\"comment\",\"created_at\":\"2026-01-01T00:00:00.%06d\"}"
        .formatted(index, index);
  }

  @Test
  void pagesThroughEventsThatHaveNoHashesAndSeesOneReplaced() {
    var events =
        new CopyOnWriteArrayList<>(
            IntStream.range(0, 1200).mapToObj(RemoteTrailsTest::unhashedEvent).toList());
    followAnIntent("i", events, List.of());
    assertThat(witness.poll()).isEqualTo(1200);
    assertThat(witness.follower.caveats()).anyMatch(caveat -> caveat.contains("no event_hash"));

    events.remove(100);
    events.add(events.get(0).replace("e0", "new").replace("2026", "2027"));

    Finding found = witness.findingAfter(MOMENT);
    assertThat(found.kind()).isEqualTo(Kind.TRAIL_REWRITTEN);
    assertThat(found.summary()).contains("record 101");
  }

  /** Becomes an agent host, and returns those who subscribe to its logs. */
  private BlockingQueue<ServerWebSocket> host() {
    var subscribers = new LinkedBlockingQueue<ServerWebSocket>();
    server =
        request ->
            request
                .toWebSocket()
                .onSuccess(
                    socket ->
                        socket.textMessageHandler(
                            text -> {
                              if (text.contains("\"initialize\"") && hasToken(request)) {
                                socket.writeTextMessage(
                                    "{\"jsonrpc\":\"2.0\",\"id\":1,\"result\":{\"telemetry\":{\"logs\":\"ahp-otlp://logs{?level}\"}}}");
                              } else if (text.contains("\"subscribe\"")
                                  && text.contains("\"ahp-otlp://logs\"")) {
                                subscribers.add(socket);
                                socket.writeTextMessage(
                                    "{\"jsonrpc\":\"2.0\",\"id\":2,\"result\":{}}");
                              }
                            }));
    return subscribers;
  }

  private static void emit(ServerWebSocket socket, int batch) {
    socket.writeTextMessage(
        "{\"jsonrpc\":\"2.0\",\"method\":\"otlp/exportLogs\",\"params\":{\"channel\":\"ahp-otlp://logs\",\"payload\":"
            + Samples.lines("agentvault/otlp.jsonl").get(batch)
            + "}}");
  }

  /** A host speaks when it likes, and no poll waits for it. */
  private void pollUntil(Callable<Boolean> condition) {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              witness.poll();
              return condition.call();
            });
  }

  @Test
  void aGapInALiveChannelIsAGapAfterReconnectingAndTamperingOtherwise() throws Exception {
    BlockingQueue<ServerWebSocket> subscribers = host();
    witness.follow(TrailType.AGENTVAULT, URI.create("ws://" + url.getAuthority() + "/ahp"));
    assertThat(witness.poll()).isZero();
    ServerWebSocket first = subscribers.remove();
    emit(first, 0);
    pollUntil(() -> witness.attested().size() == 1);

    first.close();
    pollUntil(() -> !subscribers.isEmpty());
    ServerWebSocket second = subscribers.remove();
    emit(second, 2);
    emit(second, 3);
    pollUntil(() -> witness.attested().size() == 3);
    assertThat(witness.follower.caveats()).anyMatch(caveat -> caveat.contains("gaps: there are 1"));
    assertThat(witness.findings).isEmpty();

    emit(second, 5);
    pollUntil(() -> !witness.findings.isEmpty());
    assertThat(witness.findings.get(0).kind()).isEqualTo(Kind.TRAIL_BROKEN);
    assertThat(witness.findings.get(0).summary()).contains("previous_hash is not");
  }
}
