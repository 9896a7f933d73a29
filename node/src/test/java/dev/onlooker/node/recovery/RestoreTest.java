package dev.onlooker.node.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestoreTest {
  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose TestNode node;
  @AutoClose TestNode peer;
  private final SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 20);
  private String settings;

  /** Backs up at size 4, cosigns size 9, and loses the store, with the peer down. */
  @BeforeEach
  void loseTheStore() throws Exception {
    node = new TestNode(temp, "w");
    peer = new TestNode(temp, "peer");
    log.fork("other", 4, 20);
    settings = TestNode.peers(peer) + "logs:\n";
    Path config = node.folder.resolve("onlooker.yaml");
    node.start(settings + TestNode.pushing(log)).push(log, "", 0, 4).join();
    assertThat(Cli.run("backup", temp.resolve("backup"), "--config", config).err()).isEmpty();
    node.api().push(log, "", 4, 9).join();
    startPeer().push(log, "", 0, 9).join();
    Api.eventually(() -> assertThat(peer.api().cosigners(log.log(), "")).contains("w"));
    // The peer has stored what it heard by the time that it counts it.
    Api.eventually(
        () ->
            assertThat(peer.api().metric("onlooker_gossip_received_total{outcome=\"verified\"}"))
                .isPositive());
    peer.close();
    node.close();

    assertThat(Cli.run("restore", temp.resolve("backup"), "--config", config).err())
        .contains("never overwritten");
    Files.delete(node.folder.resolve("data/store.db"));
    assertThat(Cli.run("restore", temp.resolve("backup"), "--config", config).out())
        .contains("cosigns nothing until");
  }

  private Api startPeer() throws IOException {
    return peer.start(TestNode.peers(node) + "logs:\n" + TestNode.pushing(log));
  }

  private void awaitAlert(String state) {
    Api.eventually(
        () ->
            assertThat(node.api().alerts())
                .anyMatch(
                    alert ->
                        (alert.path("kind").asText() + " " + alert.path("state").asText())
                            .equals("store-behind " + state)));
  }

  @Test
  void aRestoredNodeAsksItsPeersAndCosignsOnlyWhatExtendsBothItsHeads() throws Exception {
    Api api = node.start(settings + TestNode.pushing(log));
    assertThat(api.push(log, "other", 4, 12).join().text()).contains("restored from a backup");

    startPeer();
    awaitAlert("fired");
    Api.eventually(
        () -> assertThat(node.api().push(log, "other", 4, 12).join().text()).isEqualTo("9\n"));
    api = node.start(settings + TestNode.pushing(log));
    assertThat(api.push(log, "other", 9, 12).join().status()).isEqualTo(503);
    assertThat(api.push(log, "other", 4, 9).join().status()).isEqualTo(503);
    assertThat(api.push(log, "", 4, 7).join().status()).isEqualTo(503);

    assertThat(api.push(log, "", 9, 12).join().text()).isEqualTo("4\n");
    assertThat(api.push(log, "", 4, 12).join().status()).isEqualTo(200);
    awaitAlert("resolved");
    assertThat(api.push(log, "", 12, 15).join().status()).isEqualTo(200);
  }

  @Test
  void aPolledLogIsCaughtUpWithByProofUnaided() throws Exception {
    startPeer();
    node.start(settings + server.polled(log, "w"));

    node.api().awaitSize(log.log(), 20);
    awaitAlert("resolved");
  }

  @Test
  void itIsBoundEvenForALogThatItDoesNotKnowYet() throws Exception {
    startPeer();
    node.start(settings);
    awaitAlert("fired");
    peer.close();

    assertThat(
            node.start("logs:\n" + TestNode.pushing(log)).push(log, "other", 4, 12).join().text())
        .isEqualTo("9\n");
  }

  @Test
  void withNoPeersItCanBeFooledButStopsOnceItMeetsItsOwnCosignature() throws Exception {
    Api api = node.start("logs:\n" + server.polled(log, "other"));
    api.awaitSize(log.log(), 20);

    startPeer();
    node.start(settings + server.polled(log, "other"))
        .awaitEvidence("witness-equivocation", log.log());

    awaitAlert("fired");
    log.grow(2);
    assertThat(node.api().push(log, "other", 9, 22).join().status()).isEqualTo(503);
    assertThat(node.api().push(log, "other", 20, 22).join().status()).isEqualTo(409);
  }
}
