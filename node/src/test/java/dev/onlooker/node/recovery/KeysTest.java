package dev.onlooker.node.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.node.Api;
import dev.onlooker.node.Folders;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import java.nio.file.Files;
import java.time.Duration;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A witness that changes its key, and a log that changes its name. */
@Order(1)
class KeysTest extends Accidents {
  private final SigningKey logKey = SigningKey.generate();

  /** Returns the new key. The node's next start is a minute later. */
  private String rotate(String overlap, String named) {
    node.stop();
    String printed = node.cli("rotate-key", "--overlap", overlap).out();
    assertThat(printed).contains(named);
    var clock = new MovingClock();
    clock.advance(Duration.ofMinutes(1));
    node.clock = clock;
    return printed.lines().filter(line -> line.startsWith("w+")).findFirst().orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPeerThatWasNotToldOfANewKeyIsWarnedOfOnBothSidesAndIsNoAnswer(boolean inACluster)
      throws Exception {
    String ours = admin + (inACluster ? member(0, peer) : TestNode.peers(peer)) + logs();
    String theirs = (inACluster ? member(1, node) : TestNode.peers(node)) + logs();
    peer.start(theirs);
    node.start(ours);
    push(node, TRUNK, 0, 4);
    String newKey = rotate("1s", inACluster ? "the member localhost:" : "the peer " + peer.url());
    node.start(ours);

    awaitAlert(node, "key-mismatch", "fired");
    awaitAlert(peer, "key-mismatch", "fired");
    Api.eventually(
        () ->
            assertThat(node.cli("status").out())
                .contains("does not hold this witness's current key"));
    Api.eventually(
        () -> assertThat(peer.cli("status").out()).contains("does not hold its current key"));
    if (!inACluster) {
      assertThat(node.cli("check-config", "--probe").out())
          .containsPattern("outdated +current +warning");
      assertThat(peer.cli("check-config", "--probe").out())
          .containsPattern("current +outdated +warning");
    }

    backUp();
    push(node, TRUNK, 4, 9);
    awaitRemembered(9);
    restore();
    node.start(ours);
    awaitStuck("a key that this witness has retired");

    // It could not verify what it heard meanwhile, but it has kept it.
    peer.start(theirs.replace(node.key.toString(), newKey));
    assertBoundToTheTrunk(node);
    awaitAlert(node, "key-mismatch", "resolved");
    awaitAlert(peer, "key-mismatch", "resolved");
  }

  @Test
  void whileTheOldKeyStillCosignsAPeerThatHasOnlyThatCounts() throws Exception {
    peer.start(TestNode.peers(node) + logs());
    node.start(TestNode.peers(peer) + logs());
    assertThat(node.cli("check-config", "--probe").out()).containsPattern("current +current +ok");
    rotate("30d", peer.url());
    node.start(TestNode.peers(peer) + logs());
    push(node, TRUNK, 0, 4);
    backUp();
    push(node, TRUNK, 4, 9);
    awaitRemembered(9);
    restore();

    node.start(TestNode.peers(peer) + logs());

    assertBoundToTheTrunk(node);
    awaitAlert(node, "key-mismatch", "fired");
    node.start(logs());
    awaitAlert(node, "key-mismatch", "resolved");
  }

  @Test
  void aBackupFromBeforeARotationDoesNotBringTheOldKeyBack() throws Exception {
    node.start(logs());
    push(node, TRUNK, 0, 4);
    backUp();
    String newKey = rotate("1s", "Take a new backup");
    peer.start("witnesses: ['%s', '%s']\n".formatted(node.key, newKey) + logs());
    Files.delete(node.folder.resolve("data/keys.json"));
    restore();

    node.start(TestNode.peers(peer) + logs());

    awaitStuck("a key of this witness that keys.json lacks");
  }

  @Test
  void aWitnessThatChangesItsNameStillKnowsItsOwnCosignatures() throws Exception {
    peer.start(TestNode.peers(node) + logs());
    node.start(logs());
    push(node, TRUNK, 0, 4);
    backUp();
    push(node, TRUNK, 4, 9);
    awaitRemembered(9);
    restore();

    try (var renamed = new TestNode(temp, "renamed")) {
      Folders.copy(node.folder.resolve("data"), renamed.folder.resolve("data"));
      renamed.start(TestNode.peers(peer) + logs());

      assertBoundToTheTrunk(renamed);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRestoreDoesNotLetALogComeBackUnderAnotherName(boolean addedLater) throws Exception {
    name("first");
    peer.start(TestNode.peers(node) + logs());
    node.start("");
    backUp();
    node.start(logs());
    push(node, TRUNK, 0, 9);
    awaitRemembered(9);
    restore();
    name("second");

    node.start(TestNode.peers(peer) + (addedLater ? "" : logs()));
    awaitState(node, "signing");

    assertThat(offer(node, TRUNK, 0, 5).status()).isEqualTo(addedLater ? 404 : 503);
    assertThatThrownBy(() -> node.start(logs())).hasMessageContaining("its key as \"first\"");
    name("first");
    node.start(logs());
    push(node, TRUNK, 0, 9);
  }

  @Test
  void followingOneWayIsNoMismatchThoughTheCheckSaysWhatItCosts() throws Exception {
    peer.start(logs());
    node.start(TestNode.peers(peer) + logs());

    Api.eventually(() -> assertThat(node.cli("status").out()).containsPattern("missing +current"));
    assertThat(node.cli("check-config", "--probe").out()).contains("a restore would wait");
    assertThat(node.api().alerts()).isEmpty();
  }

  private void name(String origin) {
    log = new SampleLog(origin, HeadFormat.AGTP, logKey);
    log.grow(20);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLogWhoseHeadsDoNotNameItCannotBeRenamed(boolean storedByTheFirstRelease) throws Exception {
    name("mistyped");
    node.start(logs());
    name("first");
    String first = admin + logs();
    node.start(first);
    push(node, TRUNK, 0, 9);
    if (storedByTheFirstRelease) {
      node.database().write(sql -> sql.update("DELETE FROM bound_keys")).join();
    }
    name("second");

    assertThatThrownBy(() -> node.start(logs()))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining("second: this witness has cosigned for its key as \"first\"");

    node.start(first);
    Files.writeString(
        node.config(), Files.readString(node.config()).replace("'first'", "'second'"));
    assertThat(node.cli("reload").err()).contains("keep the old one");
    node.start(admin);
    assertThat(
            node.cli("logs", "add", "second", "--type", "agtp", "--key", log.log().keys().get(0))
                .err())
        .contains("keep the old one");
    name("first");
    node.start(first);
    push(node, TRUNK, 9, 12);
  }

  @Test
  void twoReplicasThatNameOneLogDifferentlyCosignItUnderOneName() throws Exception {
    String store = node.moveStore();
    try (TestNode replica = replica()) {
      name("second");
      replica.start(store + logs());
      name("first");
      node.start(store + logs());
      push(node, TRUNK, 0, 9);
      name("second");

      assertThat(offer(replica, TRUNK, 0, 9).text()).contains("under another origin");
    }
  }
}
