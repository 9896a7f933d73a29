package dev.onlooker.node.fork;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Ways to keep a fork from a node that could prove it, by accident or on purpose. */
class HiddenForksTest extends Scene {
  @BeforeEach
  void forkAt100() {
    log.grow(320);
    log.fork("other", 100, 320);
  }

  /** The same log, under a new key. */
  private void replaceTheKey() {
    log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    forkAt100();
  }

  @Test
  void aFollowerThatIsFarBehindFetchesThePeersStepsAtItsOwnSize() throws Exception {
    push(a.start(pushing()), TRUNK, 0, 100, 110, 120, 160, 300, 310);
    push(b.start(pushing()), "other", 0, 100, 105);

    assertThat(b.start(TestNode.peers(a) + pushing()).awaitSplitView(log.log()).size())
        .isEqualTo(104);
  }

  @Test
  void aConflictWithAHeadUnderAReplacedKeyIsProvenByAsking() throws Exception {
    push(a.start(pushing()), TRUNK, 0, 100, 110);
    replaceTheKey();
    a.start(polled(TRUNK)).awaitSize(log.log(), 320);
    log.fork("early", 3, 100);

    report(a, "early", 100);

    assertThat(a.api().awaitSplitView(log.log()).larger().head().size()).isEqualTo(320);
  }

  @Test
  void suchAConflictIsAWarningWhereTheLogCannotBeAsked() throws Exception {
    push(a.start(pushing()), TRUNK, 0, 100, 110);
    replaceTheKey();
    push(a.start("grace: 100ms\n" + pushing()), TRUNK, 110, 300);

    // Only the step to 110 fixes this size, and the new key has not signed that.
    log.fork("early", 3, 100);
    report(a, "early", 100);

    a.api().awaitAlerts("unproven fired");
  }

  @Test
  void aHeadThatIsHeldUnderAReplacedKeyIsTakenAgainUnderTheNewOne() throws Exception {
    push(a.start(pushing()), TRUNK, 0, 100);
    report(a, "other", 110);
    replaceTheKey();
    a.start(pushing());
    report(a, "other", 110);

    push(a.api(), TRUNK, 100, 110);

    a.api().awaitSplitView(log.log());
  }

  @Test
  void oneTrueHeadWithAFloodOfProofsLeavesRoomForAFork() throws Exception {
    newLog(2020);
    log.fork("other", 2010, 2020);
    push(a.start(MANY_REPORTS + pushing()), TRUNK, 0, 2000);
    Bytes head = Bytes.of(bulkyHead(TRUNK, 2005));
    for (int from = 1; from < 40; from++) {
      report(a, AddCheckpoint.encode(from, log.treeOf(TRUNK).consistencyProof(from, 2005), head));
    }
    push(a.api(), TRUNK, 2000, 2010);

    report(a, "other", 2016);
    push(a.api(), TRUNK, 2010, 2020);

    a.api().awaitSplitView(log.log());
  }

  @Test
  void aWrongRootForTheEmptyTreePutsNoWitnessOnAnotherBranch() throws Exception {
    push(a.start(TestNode.peers(b) + pushing()), TRUNK, 0, 0, 90, 100);
    push(b.start(pushing()), TRUNK, 0, 90, 95);
    report(a, log.sign(new TreeState(0, Hash.leaf(new byte[1]))).toArray());
    Api.eventually(() -> assertThat(witness(a, "b").path("relation").asText()).isEqualTo("agreed"));

    push(a.api(), TRUNK, 100, 110);
    push(b.api(), "other", 95, 100, 105);

    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(104);
  }

  @Test
  void aReportedProofOfOurOwnHeadIsKeptForTheRootsThatItFixes() throws Exception {
    push(a.start(pushing()), TRUNK, 0, 100, 110);

    report(a, step(TRUNK, 105, 110));
    report(a, "other", 105);

    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(105);
  }

  @Test
  void aPeerCannotPushOutAForkedHeadWithTrueOnesUnderTheSameName() throws Exception {
    push(a.start(pushing()), TRUNK, 0, 100);
    ObjectNode page =
        Json.object().put("format", "onlooker-gossip/1").put("from", "peer").put("next", "x");
    page.putArray("evidence");
    for (int size : new int[] {11, 13, 15, 17, 104, 201, 203, 205, 207, 209}) {
      page.withArray("heads")
          .addObject()
          .put("origin", "log")
          .put("witness", "peer")
          .put("content", Bytes.of(head(size == 104 ? "other" : TRUNK, size)).base64());
    }
    var said = new AtomicBoolean();
    server.fault =
        (path, request) ->
            said.getAndSet(true) || LogServer.reply(request, 200, page.toString().getBytes(UTF_8));
    Api api = a.start("peers: [{ url: '" + server.url() + "' }]\n" + pushing());
    Api.eventually(() -> assertThat(server.requests).hasSize(2));

    push(api, TRUNK, 100, 110);

    assertThat(api.awaitSplitView(log.log()).size()).isEqualTo(104);
  }

  @Test
  void aPushThatFailsAfterAWrongOldSizeIsUnproven() throws Exception {
    log.fork("early", 3, 70);
    push(a.start("grace: 100ms\n" + pushing()), TRUNK, 0, 64);

    assertThat(a.api().push(log, "early", 0, 70).join().status()).isEqualTo(409);
    assertThat(a.api().push(log, "early", 64, 70).join().status()).isEqualTo(422);

    a.api().awaitAlerts("unproven fired");
  }
}
