package dev.onlooker.node.recovery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.note.Note;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A witness is shown its own cosignature: as a report, or in a request to sign a subtree. */
class OwnCosignaturesTest extends Accidents {
  private static final String NO_HISTORY = "retention: { heads: none }\n";
  private static final String SUBTREES = "cosign: [ed25519, ml-dsa-44]\n";

  private final MovingClock clock = new MovingClock();

  @BeforeEach
  void useTheClock() {
    node.clock = clock;
  }

  /** Cosigns a head from a copy of the folder that is then lost, and returns it. */
  private byte[] forget(String settings, String branch, long size) throws Exception {
    node.start(settings);
    push(node, branch, 4, size);
    byte[] forgotten = served(node);
    copyBack();
    return forgotten;
  }

  private void startAt4(String settings) throws Exception {
    node.start(settings);
    push(node, TRUNK, 0, 4);
    snapshot();
  }

  @ParameterizedTest
  @CsvSource({"CHECKPOINT, false", "AGTP, false", "CHECKPOINT, true"})
  void aSmallerHeadOfAnotherBranchStopsTheLog(HeadFormat format, boolean longAgo) throws Exception {
    log = forking("log", format);
    String settings = (longAgo ? NO_HISTORY : "") + logs();
    startAt4(settings);
    byte[] forgotten = forget(settings, OTHER, 21);
    node.start(settings);
    push(node, TRUNK, 4, 30, 31, 32, 33, 34, 35);

    assertThat(report(node, forgotten)).isEqualTo(202);

    awaitAlert(node, longAgo ? "cosignature-unproven" : "store-behind", "fired");
    node.start(settings);
    assertThat(offer(node, TRUNK, 35, 40).status()).isEqualTo(409);
    assertThat(offer(node, TRUNK, 21, 40).status()).isEqualTo(503);
    assertThat(offer(node, OTHER, 21, 40).status()).isEqualTo(409);
    assertThat(offer(node, OTHER, 35, 40).status()).isEqualTo(422);
  }

  @Test
  void aSmallerHeadOfTheSameBranchStopsItOnlyUntilItIsProvenAndOnlyOnce() throws Exception {
    startAt4(logs());
    byte[] forgotten = forget(logs(), TRUNK, 21);
    node.start(logs());
    push(node, TRUNK, 4, 30);
    report(node, forgotten);

    assertThat(offer(node, TRUNK, 30, 40).text()).isEqualTo("21\n");
    assertThat(offer(node, TRUNK, 21, 40).text()).isEqualTo("30\n");
    push(node, TRUNK, 30, 40);

    awaitAlert(node, "store-behind", "resolved");
    node.start(logs());
    report(node, forgotten);
    push(node, TRUNK, 40, 41);
  }

  @Test
  void aLargerForgottenHeadDoesNotCoverUpASmallerOne() throws Exception {
    startAt4(logs());
    byte[] smaller = forget(logs(), OTHER, 9);
    byte[] larger = forget(logs(), TRUNK, 13);
    node.start(logs());
    report(node, smaller);
    report(node, larger);

    assertThat(offer(node, TRUNK, 4, 20).text()).isEqualTo("13\n");
    assertThat(offer(node, TRUNK, 13, 20).text()).isEqualTo("9\n");
    assertThat(offer(node, TRUNK, 9, 20).status()).isEqualTo(503);
    assertThat(offer(node, TRUNK, 4, 20).status()).isEqualTo(409);
  }

  @Test
  void replayingManyForgottenHeadsCostsALogOnlyAFewRequests() throws Exception {
    startAt4(logs());
    node.start(logs());
    var forgotten = new ArrayDeque<byte[]>();
    for (int size = 5; size < 60; size += 2) {
      push(node, TRUNK, Math.max(4, size - 2), size);
      forgotten.add(served(node));
    }
    copyBack();
    node.start("limits: { reportsPerSecond: 1000 }\n" + logs());
    push(node, TRUNK, 4, 70);

    int requests = 0;
    for (long from = 70; from >= 0; requests++) {
      report(node, forgotten.remove());
      Api.Answer answer = offer(node, TRUNK, from, 75);
      from = answer.status() == 200 ? -1 : Long.parseLong(answer.text().strip());
    }

    assertThat(requests).isLessThanOrEqualTo(2 * Standing.Debt.MOST_FOR_A_LOG + 2);
  }

  @Test
  void aPolledLogPaysSeveralDebtsUnaided() throws Exception {
    startAt4(logs());
    byte[][] forgotten = {
      forget(logs(), TRUNK, 9), forget(logs(), TRUNK, 13), forget(logs(), TRUNK, 27)
    };
    node.start(logs());
    for (byte[] head : forgotten) {
      report(node, head);
    }

    node.start("logs:\n" + server.polled(log, TRUNK)).awaitSize(log.log(), 80);

    awaitAlert(node, "store-behind", "resolved");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", NO_HISTORY})
  void nobodyCanStopALogWithATrueOldCosignature(String retention) throws Exception {
    node.start(retention + logs());
    clock.advance(Duration.ofMinutes(1));
    push(node, TRUNK, 0, 7);
    byte[] old = served(node);
    clock.advance(Duration.ofMinutes(1));
    push(node, TRUNK, 7, 33, 35, 37, 39, 41, 43);
    clock.advance(Duration.ofDays(40));
    node.start(retention + logs());
    Api.eventually(
        () ->
            assertThat(
                    node.database()
                        .read(sql -> sql.all("SELECT size FROM history", row -> 1))
                        .join())
                .isEmpty());

    assertThat(report(node, old)).isEqualTo(202);

    push(node, TRUNK, 43, 45);
    assertThat(node.api().alerts()).isEmpty();
  }

  @Test
  void aCosignatureBindsEvenUnderAKeyThatTheLogNoLongerHas() throws Exception {
    startAt4(logs());
    byte[] forgotten = forget(logs(), TRUNK, 9);
    log = forking("log", HeadFormat.CHECKPOINT);
    node.start(logs());

    assertThat(report(node, forgotten)).isEqualTo(403);

    assertBoundToTheTrunk(node);
  }

  /** Asks for the first six leaves of a cosigned tree. */
  private Api.Answer subtree(String branch, long size, byte[] cosigned) {
    MemoryTree tree = log.treeOf(branch);
    String proof =
        tree.consistencyProof(6, size).stream()
            .map(hash -> hash + "\n")
            .collect(Collectors.joining());
    String body =
        "subtree 0 6\n"
            + tree.stateAt(6).root()
            + "\n"
            + proof
            + "\n"
            + new String(cosigned, UTF_8);
    return node.api().post("/sign-subtree", body.getBytes(UTF_8)).join();
  }

  @ParameterizedTest
  @CsvSource({"1s, 403", "30d, 503"})
  void aNewKeySignsNoSubtreeOfAnotherBranch(String overlap, int status) throws Exception {
    startAt4(SUBTREES + logs());
    byte[] forgotten = forget(SUBTREES + logs(), OTHER, 14);
    assertThat(node.cli("rotate-key", "--overlap", overlap).err()).isEmpty();
    clock.advance(Duration.ofMinutes(1));
    node.start(SUBTREES + logs());
    push(node, TRUNK, 4, 20);
    assertThat(subtree(TRUNK, 20, served(node)).status()).isEqualTo(200);

    assertThat(subtree(OTHER, 14, forgotten).status()).isEqualTo(status);
  }

  @Test
  void noSubtreeIsSignedForAHaltedLogOrByAStoreThatIsWaiting() throws Exception {
    String settings = admin + SUBTREES + "onFork: halt\n" + TestNode.peers(peer) + logs();
    node.start(settings);
    push(node, TRUNK, 0, 14);
    byte[] earlier = served(node);
    push(node, TRUNK, 14, 20);
    assertThat(subtree(TRUNK, 14, earlier).status()).isEqualTo(200);
    backUp();

    offer(node, OTHER, 20, 20);
    node.api().awaitSplitView(log.log());
    assertThat(subtree(TRUNK, 14, earlier).text()).contains("halted");

    restore();
    node.start(settings);
    assertThat(subtree(TRUNK, 14, earlier).text()).contains("restored from a backup");
  }

  @Test
  void aSubtreeNeedsAHeadThatIsStillProvenAndItsSignatureIsNoForgottenHead() throws Exception {
    node.start(SUBTREES + NO_HISTORY + logs());
    clock.advance(Duration.ofMinutes(1));
    push(node, TRUNK, 0, 3, 15);
    byte[] old = served(node);
    // The signature of a subtree from 0 also verifies on a checkpoint of that size.
    String part = subtree(TRUNK, 15, old).text();
    String asHead = new String(log.sign(log.treeOf(TRUNK).stateAt(6)).toArray(), UTF_8) + part;
    assertThat(Note.parse(asHead.getBytes(UTF_8)).signatures()).hasSize(2);
    assertThat(report(node, asHead.getBytes(UTF_8))).isEqualTo(202);
    push(node, TRUNK, 15, 33, 35, 37, 39, 41);

    assertThat(subtree(TRUNK, 15, old).status()).isEqualTo(409);

    push(node, TRUNK, 41, 43);
    assertThat(node.api().alerts()).isEmpty();
  }
}
