package dev.onlooker.node.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.BiFunction;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A running node, and lists that change under it. */
class ListsTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final CtServer server = new CtServer();
  private final MovingClock clock = new MovingClock();
  private final CtLog log = new CtLog("ct.example/a", clock);
  private final CtLog other = new CtLog("ct.example/b", clock);
  private final ObjectNode entry = log.entry(server.serve("a", log));
  private final ObjectNode another = other.tiledEntry(server.serve("b", other));
  private final String origin = server.origin("a");

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = clock;
  }

  private Api follow(String more) throws IOException {
    node.start(
        TestNode.admin()
            + "grace: 10m\nlogLists: [{ url: '%s', refresh: 20ms, poll: 20ms%s }]"
                .formatted(server.url("list.json"), more));
    return node.adminApi();
  }

  private void publish(String list) {
    server.publish("list.json", list);
    server.awaitLoad("list.json");
  }

  private void await(String origin, String status, long size) {
    Api.eventually(
        () -> {
          JsonNode known = node.api().get("/v1/logs/" + Log.idOf(origin)).json();
          assertThat(known.path("status").asText() + " " + known.path("size").asText())
              .isEqualTo(status + " " + size);
        });
  }

  private void awaitPolls(CtLog polled) {
    int wanted = polled.polls.get() + 3;
    Api.eventually(() -> assertThat(polled.polls.get()).isGreaterThanOrEqualTo(wanted));
  }

  /** Lets the grace run out, for as long as it takes. */
  private JsonNode awaitAlerts(String... expected) {
    Api.eventually(
        () -> {
          node.pass(Duration.ofMinutes(11));
          assertThat(
                  node.adminApi().alerts().stream()
                      .map(
                          alert ->
                              alert.path("kind").asText() + " " + alert.path("state").asText()))
              .containsExactly(expected);
        });
    return node.adminApi().alerts().get(expected.length - 1);
  }

  @Test
  void aLogKeepsItsHistoryThroughAMoveARetirementAndARestart() throws Exception {
    server.publish("list.json", CtLog.list(entry, another));
    follow("");
    await(origin, "ok", 3);

    server.remove("a");
    publish(CtLog.list(log.entry(server.serve("moved", log)), another));
    log.grow(4);
    await(origin, "ok", 7);
    follow("");
    log.grow(1);
    await(origin, "ok", 8);
    assertThat(node.api().get("/v1/logs").json().findValuesAsText("origin")).hasSize(2);

    log.statuses = List.of(500);
    awaitAlerts("unreachable fired");
    publish(CtLog.list(another));
    node.adminApi().awaitAlerts("unreachable resolved");

    server.remove("list.json");
    follow("");
    int polls = log.polls.get();
    awaitPolls(other);
    await(origin, "retired", 8);
    assertThat(log.polls).hasValue(polls);
  }

  @Test
  void aFinishedShardMayFallSilentButNotShowAnotherFinalHead() throws Exception {
    another
        .putObject("temporal_interval")
        .put("end_exclusive", clock.instant().plus(Duration.ofDays(1)).toString());
    other.freeze();
    server.publish("list.json", CtLog.list(entry.set("state", log.freeze()), another));
    Api api = follow("");
    await(origin, "finished", 3);
    await(other.origin, "ok", 3);

    node.pass(Duration.ofDays(2));
    await(other.origin, "finished", 3);
    log.statuses = List.of(404);
    for (int i = 0; i < 2; i++) {
      awaitPolls(other);
      awaitPolls(log);
      node.pass(Duration.ofHours(1));
    }
    assertThat(api.alerts()).isEmpty();

    publish(CtLog.list(entry.set("state", other.freeze()), another));
    assertThat(awaitAlerts("final-head fired").path("summary").asText())
        .contains(other.tree.stateAt(3).root().toString());
  }

  @Test
  void aStaticLogIsFollowedUnderANewOriginAndAPeerThatKnowsOnlyThatProvesItsFork()
      throws Exception {
    server.publish("list.json", CtLog.list(another));
    follow("");
    await("ct.example/b", "ok", 3);

    other.origin = "new.example/b";
    publish(CtLog.list(other.tiledEntry(server.serve("moved", other))));
    other.grow(2);
    await("ct.example/b", "ok", 5);

    CtLog fork = other.fork(5);
    Path list =
        Files.writeString(
            temp.resolve("list"), CtLog.list(fork.tiledEntry(server.serve("fork", fork))));
    try (var peer = new TestNode(temp, "peer")) {
      JsonNode alert =
          peer.start(TestNode.peers(node) + "logLists: ['" + list + "']")
              .awaitAlerts("split-view fired");
      assertThat(alert.path("origin").asText()).isEqualTo("new.example/b");
    }
  }

  @Test
  void aListThatIsMissingEmptyOrOldIsAnAlertAndRetiresNothing() throws Exception {
    follow("");
    assertThat(awaitAlerts("list-failing fired").path("recentErrors").toString()).contains("404");
    String dated = "{\"log_list_timestamp\": \"%s\", ";
    publish(
        CtLog.list(entry, another).replaceFirst("\\{", dated.formatted("2026-02-02T00:00:00Z")));
    awaitAlerts("list-failing resolved");

    publish(CtLog.list());
    assertThat(
            awaitAlerts("list-failing resolved", "list-failing fired")
                .path("recentErrors")
                .toString())
        .contains("names no log");
    publish(CtLog.list(another).replaceFirst("\\{", dated.formatted("2026-02-01T00:00:00Z")));
    publish(CtLog.list(another));
    await(origin, "ok", 3);
    assertThat(node.api().alerts().toString())
        .as("in public")
        .contains("list-failing")
        .doesNotContain("list.json");

    Files.writeString(
        node.config(), Files.readString(node.config()).replaceFirst("logLists.*", ""));
    node.reload().join();
    awaitAlerts("list-failing resolved", "list-failing resolved");
  }

  @Test
  void aDatedListThatStandsStillForMonthsIsAnAlert() throws Exception {
    server.publish(
        "list.json",
        CtLog.list(entry)
            .replaceFirst("\\{", "{\"log_list_timestamp\": \"2020-01-01T00:00:00Z\", "));
    Api api = follow("");
    await(origin, "ok", 3);
    node.pass(Duration.ofHours(1));
    assertThat(api.alerts()).isEmpty();

    clock.jump(Duration.ofDays(71));
    assertThat(awaitAlerts("list-failing fired").path("recentErrors").toString())
        .contains("still dated 2020");
  }

  @Test
  void aListWithAKeyCountsOnlyWithItsSignature() throws Exception {
    var keeper = new CtLog("keeper", clock);
    server.publish("list.json", CtLog.list(entry, another));
    server.publish("list.sig", keeper.signBytes(CtLog.list(entry).getBytes(UTF_8)));
    Api api = follow(", key: '" + keeper.key() + "'");
    assertThat(awaitAlerts("list-failing fired").path("recentErrors").toString())
        .contains("signature does not verify");
    assertThat(api.get("/v1/logs").json().findValuesAsText("origin")).isEmpty();
    assertThat(node.cli("check-config", "--probe").err()).contains("signature does not verify");

    publish(CtLog.list(entry));
    await(origin, "ok", 3);
  }

  @Test
  void aLogOfTwoListsIsPolledAndPushesWithinItsQpdAndAForkBeyondItIsStillSeen() throws Exception {
    SampleLog pusher = TestNode.sampleLog(other.origin, HeadFormat.CHECKPOINT, 0);
    Path network =
        Files.writeString(
            temp.resolve("network"),
            "logs/v0\nvkey " + pusher.log().keys().get(0) + "\nqpd 2\ncontact c\n");
    Path chrome = Files.writeString(temp.resolve("chrome"), CtLog.list(another));
    Api api =
        node.start(
            "logLists: [{ path: '%s', enforceQpd: true }, { path: '%s', poll: 1h }]"
                .formatted(network, chrome));
    await(other.origin, "ok", 3);
    other.grow(5);
    BiFunction<Integer, Integer, Integer> push =
        (from, size) ->
            api.post(
                    "/add-checkpoint",
                    AddCheckpoint.encode(
                        from,
                        from.equals(size) ? List.of() : other.tree.consistencyProof(from, size),
                        pusher.sign(other.tree.stateAt(size))))
                .join()
                .status();

    assertThat(push.apply(3, 4)).isEqualTo(200);
    assertThat(List.of(push.apply(4, 4), push.apply(4, 4), push.apply(4, 4)))
        .as("replays")
        .containsExactly(200, 200, 429);
    assertThat(List.of(push.apply(4, 5), push.apply(5, 6))).containsExactly(200, 429);
    node.pass(Duration.ofHours(12));
    assertThat(List.of(push.apply(5, 6), push.apply(6, 7))).containsExactly(200, 429);
    assertThat(push.apply(6, 6)).isEqualTo(200);

    pusher.grow(6);
    assertThat(api.push(pusher, "", 6, 6).join().status()).isEqualTo(429);
    api.awaitAlerts("split-view fired");
  }
}
