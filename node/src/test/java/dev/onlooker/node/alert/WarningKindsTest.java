package dev.onlooker.node.alert;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WarningKindsTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();
  private final MovingClock clock = new MovingClock();
  private SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = clock;
  }

  private Api follow(String settings) throws Exception {
    Api api =
        node.start(
            "logs:\n" + server.polled(log, "w").replace("poll: 50ms", "poll: 10ms, " + settings));
    api.awaitSize(log.log(), log.size());
    return api;
  }

  private void showHead(Supplier<Bytes> head) {
    server.fault =
        (path, request) ->
            LogServer.isHead(path) && LogServer.reply(request, 200, head.get().toArray());
  }

  private void mend() {
    server.fault = (path, request) -> false;
  }

  /** Lets the node see how things are, for this long by its own clock. */
  private void pass(int minutes) {
    server.awaitPolls(2);
    clock.advance(Duration.ofMinutes(minutes));
    server.awaitPolls(2);
  }

  private JsonNode firesAndResolves(Api api, String kind, Runnable mend) {
    pass(9);
    assertThat(api.alerts()).isEmpty();
    pass(2);
    JsonNode alert = api.awaitAlerts(kind + " fired");
    assertThat(alert.path("severity").asText()).isEqualTo("warning");
    assertThat(api.log(log.log()).path("openAlerts").toString()).contains(kind);
    mend.run();
    pass(9);
    api.awaitAlerts(kind + " fired");
    pass(21);
    api.awaitAlerts(kind + " resolved");
    return alert;
  }

  @Test
  void aHeadUnderAnotherKeyIsABadSignatureAndNotAnOutage() throws Exception {
    Api api = follow("grace: 10m");
    SampleLog impostor = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    showHead(() -> impostor.sign(log.treeOf("").stateAt(9)));
    // The first failure also tries the other types of log, and those requests look like polls.
    api.awaitError(log.log(), "check the key");
    assertThat(firesAndResolves(api, "bad-signature", this::mend).path("recentErrors").toString())
        .contains("check the key");
  }

  @Test
  void aLogThatStaysSmallerIsARollback() throws Exception {
    Api api = follow("grace: 10m");
    showHead(() -> log.sign(log.treeOf("").stateAt(4)));
    assertThat(firesAndResolves(api, "rollback", this::mend).path("summary").asText())
        .contains("size 9", "size 4");
  }

  @ParameterizedTest
  @CsvSource({"rollback, 36", "rollback, -36", "unreachable, 36", "unreachable, -36"})
  void aJumpOfTheClockNeitherHastensAWarningNorHoldsItBack(String kind, int hours)
      throws Exception {
    Api api = follow("grace: 10m");
    if (kind.equals("rollback")) {
      showHead(() -> log.sign(log.treeOf("").stateAt(4)));
    } else {
      server.fault = (path, request) -> LogServer.reply(request, 500, new byte[0]);
    }
    server.awaitPolls(2);
    clock.jump(Duration.ofHours(hours));
    server.awaitPolls(2);
    assertThat(api.alerts()).isEmpty();
    clock.advance(Duration.ofMinutes(11));
    api.awaitAlerts(kind + " fired");
  }

  @Test
  void aCacheThatAlwaysTrailsThePushesIsNot() throws Exception {
    Api api = follow("grace: 10m");
    for (int size = 9; size < 14; size++) {
      Bytes trailing = log.sign(log.treeOf("").stateAt(size));
      showHead(() -> trailing);
      server.awaitPolls(1);
      log.grow(1);
      assertThat(api.push(log, "", size, size + 1).join().status()).isEqualTo(200);
      pass(6);
    }
    assertThat(api.alerts()).isEmpty();
  }

  @Test
  void aReportedHeadThatTheLogWillNotLinkIsUnprovenAndNoAccusation() throws Exception {
    log = TestNode.sampleLog("log", HeadFormat.AGTP, 9);
    Api api = follow("grace: 10m");
    server.fault =
        (path, request) -> !LogServer.isHead(path) && LogServer.reply(request, 500, new byte[0]);
    api.post("/v1/logs/" + log.log().id() + "/heads", log.sign(log.treeOf("").stateAt(5)).toArray())
        .join();
    // Grace runs from the second refusal, and the node asks one question at a time.
    Api.eventually(
        () ->
            assertThat(server.requests)
                .filteredOn(path -> !LogServer.isHead(path))
                .hasSizeGreaterThan(2));
    JsonNode alert =
        firesAndResolves(
            api,
            "unproven",
            () -> {
              mend();
              server.awaitPolls(20);
            });
    assertThat(alert.path("summary").asText()).contains("size 5", "a public report");
  }

  @Test
  void aHeadFromTheFutureIsClockSkew() throws Exception {
    log = TestNode.sampleLog("log", HeadFormat.AGTP, 9);
    clock.jump(Duration.ofHours(-2));
    firesAndResolves(follow("grace: 10m"), "clock-skew", () -> clock.jump(Duration.ofHours(2)));
  }

  @Test
  void aLogThatStopsGrowingIsStaleOnlyIfItHasALimit() throws Exception {
    Api api = follow("grace: 10m");
    pass(61);
    assertThat(api.alerts()).isEmpty();
    firesAndResolves(follow("grace: 10m, staleAfter: 61m"), "stale", () -> log.grow(1));
  }

  @Test
  void aLogThatStopsPushingIsStale() throws Exception {
    Api api = node.start("grace: 1ms\nstaleAfter: 1h\nlogs:\n" + TestNode.pushing(log));
    api.push(log, "", 0, 5).join();
    clock.advance(Duration.ofHours(2));
    api.awaitAlerts("stale fired");
    api.push(log, "", 5, 5).join();
    api.awaitAlerts("stale resolved");
  }

  @Test
  void anOutageBurnsTheBudgetWhichOutlivesARestart() throws Exception {
    String settings =
        "grace: 10m, objectives: { availability: 99%, window: 100h, burnWindow: 10h }";
    Api api = follow(settings);
    for (int outage = 0; outage < 3; outage++) {
      server.fault = (path, request) -> LogServer.reply(request, 500, new byte[0]);
      pass(6);
      mend();
      pass(1);
    }
    Api.eventually(
        () ->
            assertThat(api.log(log.log()).at("/objectives/availability/status").asText())
                .isEqualTo("warning"));
    Api.eventually(
        () -> {
          pass(4);
          assertThat(api.alerts()).isNotEmpty();
        });
    assertThat(api.awaitAlerts("budget-burn fired").path("summary").asText())
        .contains("availability");

    JsonNode figures = follow(settings).log(log.log()).path("objectives");
    assertThat(figures.at("/availability/badSeconds").asDouble()).isBetween(18 * 60.0, 19 * 60.0);
    assertThat(figures.at("/availability/budgetRemaining").asDouble()).isBetween(0.68, 0.7);
    assertThat(figures.at("/freshness/status").asText()).isEqualTo("healthy");
    Api.eventually(
        () -> {
          pass(300);
          assertThat(node.api().alerts().get(0).path("state").asText()).isEqualTo("resolved");
        });
  }
}
