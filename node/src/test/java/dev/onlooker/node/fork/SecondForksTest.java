package dev.onlooker.node.fork;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.wire.Bytes;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A fork does not stop the search for the next, and one fork is not reported again and again. */
class SecondForksTest extends Scene {
  private final Outsider one = new Outsider("one");
  private final Outsider two = new Outsider("two");
  private String settings;

  @BeforeEach
  void forkTwice() {
    log.grow(400);
    log.fork("first", 100, 400);
    log.fork("second", 3, 400);
    settings =
        MANY_REPORTS + "witnesses: ['%s', '%s']\n".formatted(one.key(), two.key()) + pushing();
  }

  private String rootOf(String viewer, long size) {
    return log.treeOf(viewer).stateAt(size).root().base64();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSecondForkWaitsForTheFirstToBeResolvedEvenAcrossARestart(boolean postgres)
      throws Exception {
    settings = (postgres ? a.moveStore() : "") + TestNode.admin() + settings;
    push(a.start(settings), TRUNK, 0, 10, 110);
    report(a, "first", 110);
    JsonNode first = a.api().awaitAlerts("split-view fired");
    report(a, "second", 10);
    a.start(settings);

    resolve(a, first);

    JsonNode second = a.api().awaitAlerts("split-view resolved", "split-view fired");
    assertThat(evidence(a, second).toString()).contains(rootOf("second", 10));
  }

  @Test
  void aForkJustAfterAResolutionIsReported() throws Exception {
    push(a.start(TestNode.admin() + settings), TRUNK, 0, 10, 110);
    report(a, "first", 110);
    resolve(a, a.api().awaitAlerts("split-view fired"));

    report(a, "first", 110);
    report(a, "second", 110);

    JsonNode second = a.api().awaitAlerts("split-view resolved", "split-view fired");
    assertThat(evidence(a, second).toString()).contains(rootOf("second", 110));
  }

  @Test
  void whatAForkedPeerCosignsUnderTheOpenAlertIsNotASecondFork() throws Exception {
    String ofA = TestNode.admin() + TestNode.peers(b) + settings;
    push(a.start(ofA), TRUNK, 0, 100, 110);
    push(b.start(TestNode.peers(a) + settings), "first", 0, 100, 105);
    JsonNode alert = a.api().awaitAlerts("split-view fired");
    for (long size = 110; size < 200; size += 10) {
      push(a.api(), TRUNK, size, size + 10);
      push(b.api(), "first", size - 5, size + 5);
    }
    awaitWitness(a, "b", 195);
    Api.eventually(
        () -> assertThat(witness(a, "b").path("relation").asText()).isEqualTo("another-branch"));

    resolve(a, alert);
    a.start(ofA);
    // What the first fork left waiting would come before this one.
    report(a, "second", 100);

    JsonNode next = a.api().awaitAlerts("split-view resolved", "split-view fired");
    assertThat(evidence(a, next).toString()).contains(rootOf("second", 100));
  }

  @Test
  void twoNodesThatFindTheSameHeadsGiveOneIdAndHaltOnce() throws Exception {
    String ofA = "onFork: halt\n" + TestNode.admin() + settings;
    push(a.start(ofA), TRUNK, 0, 110);
    push(b.start(settings), "first", 0, 110);
    report(a, "first", 110);
    report(b, TRUNK, 110);
    JsonNode alert = a.api().awaitAlerts("split-view fired");
    assertThat(b.api().awaitAlerts("split-view fired").path("id")).isEqualTo(alert.path("id"));
    resolve(a, alert);
    assertThat(a.cli("logs", "resume", "log").code()).isZero();

    Api api = a.start(TestNode.peers(b) + ofA);

    Api.eventually(
        () ->
            assertThat(api.get("/v1/peers").json().at("/peers/0/lastHeard").isTextual()).isTrue());
    push(api, TRUNK, 110, 120);
    api.awaitAlerts("split-view resolved");
  }

  @Test
  void aWitnessIsCaughtAfterHundredsOfHeadsUnderAnOpenSplitView() throws Exception {
    push(a.start(settings), TRUNK, 0, 110);
    report(a, "first", 110);
    a.api().awaitAlerts("split-view fired");
    for (int size = 111; size < 390; size++) {
      report(a, cosigned(one, TRUNK, size));
    }

    report(a, cosigned(one, "first", 389));

    a.api().awaitAlerts("split-view fired", "witness-equivocation fired");
  }

  @Test
  void aWitnessThatCosignsBothBranchesAtDifferentSizesIsCaughtByItsSteps() throws Exception {
    push(a.start(settings), TRUNK, 0, 100);
    report(a, step(one, TRUNK, 100, 110));
    a.start(settings);

    report(a, step(one, "first", 100, 105));

    String file = a.api().awaitEvidence("witness-equivocation", log.log());
    assertThat(file).contains("onlooker-evidence/2");
    assertThat(EquivocationFile.verify(file, log.log(), List.of(one.key())).fork().size())
        .isEqualTo(104);
    b.start(TestNode.peers(a) + settings).awaitEvidence("witness-equivocation", log.log());
  }

  private byte[] step(Outsider witness, String viewer, long from, long size) {
    return AddCheckpoint.encode(
        from,
        log.treeOf(viewer).consistencyProof(from, size),
        Bytes.of(cosigned(witness, viewer, size)));
  }

  @Test
  void aSecondWitnessThatEquivocatesIsReportedOnceTheFirstIsResolved() throws Exception {
    settings = TestNode.admin() + settings;
    a.start(settings);
    for (Outsider witness : List.of(one, two)) {
      report(a, cosigned(witness, TRUNK, 110));
      report(a, cosigned(witness, "first", 110));
    }
    assertThat(a.api().awaitEvidence("witness-equivocation", log.log())).contains("one+");
    a.start(settings);

    resolve(a, equivocations().get(0));

    Api.eventually(() -> assertThat(equivocations()).hasSize(2));
    assertThat(evidence(a, equivocations().get(1)).path("witness").asText()).startsWith("two+");
  }

  private List<JsonNode> equivocations() {
    return a.api().alerts().stream()
        .filter(alert -> alert.path("kind").asText().equals("witness-equivocation"))
        .toList();
  }
}
