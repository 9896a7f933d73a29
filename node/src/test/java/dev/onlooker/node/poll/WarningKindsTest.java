package dev.onlooker.node.poll;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which warning a node reads out of each way that a log can fail. */
class WarningKindsTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final SteppedLog server = new SteppedLog();
  private final MovingClock clock = new MovingClock();
  private SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = clock;
  }

  private Api follow(String settings) throws Exception {
    Api api = server.start(node, log, settings, "");
    assertThat(api.log(log.log()).path("size").asLong()).isEqualTo(log.size());
    return api;
  }

  /** Lets the node see how things are, for this long by its own clock. */
  private void pass(int minutes) {
    server.poll(2);
    clock.advance(Duration.ofMinutes(minutes));
    server.poll(2);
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
  void aConflictingHeadUnderAnotherKeyIsABadSignatureAndNeitherAForkNorAnOutage() throws Exception {
    Api api = follow("grace: 10m");
    SampleLog impostor = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    server.showHead(() -> impostor.sign(new TreeState(9, Hash.EMPTY_TREE)));
    server.pollUntilError("check the key");
    assertThat(firesAndResolves(api, "bad-signature", server::mend).path("recentErrors").toString())
        .contains("check the key");
  }

  @ParameterizedTest
  @ValueSource(strings = {"forged", "old", "stale"})
  void anErrorAtEveryOtherPollDoesNotMaskAnotherFault(String head) throws Exception {
    Api api = follow("grace: 10m" + (head.equals("stale") ? ", staleAfter: 1ms" : ""));
    SampleLog signer =
        head.equals("forged") ? TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0) : log;
    for (int minutes = 0; minutes < 40; minutes += 4) {
      assertThat(api.alerts()).hasSize(minutes < 10 ? 0 : 1);
      server.refuseAll(500);
      pass(2);
      server.showHead(() -> signer.sign(log.treeOf("").stateAt(head.equals("old") ? 4 : 9)));
      pass(2);
    }

    assertThat(api.alerts().get(0).path("state").asText()).isEqualTo("fired");
  }

  @Test
  void aLogThatStaysSmallerIsARollback() throws Exception {
    Api api = follow("grace: 10m");
    server.showSize(4);
    assertThat(firesAndResolves(api, "rollback", server::mend).path("summary").asText())
        .contains("size 9", "size 4");
  }

  @ParameterizedTest
  @ValueSource(strings = {"rollback", "unreachable"})
  void aJumpOfTheClockNeitherHastensAWarningNorHoldsItBack(String kind) throws Exception {
    Api api = follow("grace: 10m");
    if (kind.equals("rollback")) {
      server.showSize(4);
    } else {
      server.refuseAll(500);
    }
    server.poll(2);
    for (int hours : new int[] {36, -72}) {
      clock.jump(Duration.ofHours(hours));
      server.poll(2);
      assertThat(api.alerts()).isEmpty();
    }
    pass(11);
    api.awaitAlerts(kind + " fired");
  }

  @Test
  void aCacheThatAlwaysTrailsThePushesIsNoRollback() throws Exception {
    Api api = follow("grace: 10m");
    for (int size = 9; size < 14; size++) {
      server.showSize(size);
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
    server.refuseProofs(500);
    api.post("/v1/logs/" + log.log().id() + "/heads", log.sign(log.treeOf("").stateAt(5)).toArray())
        .join();
    // Grace runs from the second refusal, and the node asks one question at a time.
    server.pollUntil(() -> server.proofRequests() > 2);
    JsonNode alert =
        firesAndResolves(
            api,
            "unproven",
            () -> {
              server.mend();
              long refused = server.proofRequests();
              server.pollUntil(() -> server.proofRequests() > refused);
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
      server.refuseAll(500);
      pass(6);
      server.mend();
      pass(1);
    }
    assertThat(api.alerts()).as("for outages within the grace").isEmpty();

    JsonNode figures = follow(settings).log(log.log()).path("objectives");
    assertThat(figures.at("/availability/status").asText()).isEqualTo("warning");
    assertThat(figures.at("/availability/badSeconds").asDouble()).isBetween(18 * 60.0, 19 * 60.0);
    assertThat(figures.at("/availability/budgetRemaining").asDouble()).isBetween(0.68, 0.7);
    assertThat(figures.at("/freshness/status").asText()).isEqualTo("healthy");
  }
}
