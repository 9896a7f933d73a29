package dev.onlooker.node.fork;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.node.Api;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.Ports;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.store.Database;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A log that only pushes cannot be asked anything, so its own proofs must give it away. */
class PushedForksTest extends Scene {
  private void forkAt100() {
    log.grow(200);
    log.fork("other", 100, 200);
  }

  @ParameterizedTest
  @CsvSource({"CHECKPOINT, 30d", "CHECKPOINT, none", "AGTP, 30d"})
  void peersThatNeverSeeOneSizeBothProveTheFork(HeadFormat format, String kept) throws Exception {
    log = TestNode.sampleLog("log", format, 0);
    forkAt100();
    String settings = "retention: { heads: " + kept + " }\n" + pushing();
    push(a.start(settings), TRUNK, 0, 100, 110, 120);
    push(b.start(settings), "other", 0, 100, 105, 115);

    a.start(TestNode.peers(b) + settings);
    b.start(TestNode.peers(a) + settings);

    for (TestNode node : List.of(a, b)) {
      Evidence evidence = node.api().awaitSplitView(log.log());
      assertThat(evidence.isFirstFormat()).isFalse();
      assertThat(100L).isBetween(evidence.partedAfter(), evidence.partedBy() - 1);
    }
    Api.eventually(
        () -> assertThat(witness(a, "b").path("relation").asText()).isEqualTo("another-branch"));
  }

  @Test
  void membersThatKnowNoneOfEachOthersKeysProveItToo() throws Exception {
    forkAt100();
    List<String> members =
        List.of("'127.0.0.1:" + Ports.free() + "'", "'127.0.0.1:" + Ports.free() + "'");
    String cluster = "cluster: { listen: %s, members: " + members + " }\n";
    a.start(cluster.formatted(members.get(0)) + pushing());
    b.start(cluster.formatted(members.get(1)) + pushing()).awaitMembers(2);

    push(a.api(), TRUNK, 0, 100, 110);
    push(b.api(), "other", 0, 100, 105);

    for (TestNode node : List.of(a, b)) {
      assertThat(node.api().awaitSplitView(log.log()).summary())
          .isEqualTo(
              "The log signed trees of sizes 105 and 110 whose first 104 entries differ. The"
                  + " branches parted between sizes 100 and 104.");
    }
    assertThat(a.api().alerts().get(0).path("id")).isEqualTo(b.api().alerts().get(0).path("id"));
  }

  @Test
  void aNodeThatIsShownNothingPassesStepsOnAndProvesTheForkItself() throws Exception {
    forkAt100();
    try (var between = new TestNode(temp, "between")) {
      push(a.start(TestNode.peers(between) + pushing()), TRUNK, 0, 100, 110, 120, 150, 199);
      push(b.start(TestNode.peers(between) + pushing()), "other", 0, 100, 105);

      // Only a's history has a step that b's can be compared with.
      between.start(TestNode.peers(a, b) + pushing());

      for (TestNode node : List.of(a, b, between)) {
        assertThat(node.api().awaitSplitView(log.log()).size()).isEqualTo(104);
      }
    }
  }

  @Test
  void theSecondFormatVerifiesByCommandOnTheCheckPageAndInAPackage() throws Exception {
    forkAt100();
    push(a.start(TestNode.peers(b) + pushing()), TRUNK, 0, 100, 110);
    push(b.start(pushing()), "other", 0, 100, 105);
    String text = a.api().awaitEvidence("split-view", log.log());
    Path file = Files.writeString(temp.resolve("evidence.json"), text);
    Path archive = temp.resolve("package.zip");

    assertThat(text).contains("onlooker-evidence/2");
    assertThat(Cli.run("verify", "evidence", file, "--key", log.log().keys().get(0)).out())
        .startsWith("VERIFIED")
        .contains("at size 104 they had different roots", "between sizes 100 and 104");
    JsonNode verdict = b.api().post("/v1/check", text.getBytes(UTF_8)).join().json();
    assertThat(verdict.path("parted")).hasToString("{\"after\":100,\"by\":104}");
    assertThat(verdict.at("/heads/0/prefixRoot").asText())
        .isEqualTo(log.treeOf("other").stateAt(104).root().base64());
    assertThat(a.cli("export", "--log", "log", "--out", archive).code()).isZero();
    assertThat(Cli.run("verify", "package", archive, "--witness", a.key).out())
        .startsWith("VERIFIED")
        .contains("first 104 entries differ");
  }

  @Test
  void anHonestLogAtDifferentSizesRaisesNothingAndShowsHowFarWitnessesAgree() throws Exception {
    log.grow(200);
    var clock = new MovingClock();
    a.clock = clock;
    push(a.start(TestNode.peers(b) + pushing()), TRUNK, 0, 100, 110);
    push(b.start(TestNode.peers(a) + pushing()), TRUNK, 0, 105);
    assertThat(awaitWitness(a, "b", 105).path("relation").asText()).isEqualTo("not-comparable");

    push(b.api(), TRUNK, 105, 115);
    Api.eventually(() -> assertThat(witness(a, "b").path("agreedUpTo").asLong()).isEqualTo(104));
    assertThat(witness(a, "b").path("relation").asText()).isEqualTo("agreed");
    clock.advance(Duration.ofDays(1));
    push(a.api(), TRUNK, 110, 115);

    assertThat(awaitWitness(a, "b", 115).path("relation").asText()).isEqualTo("same-head");
    assertThat(a.api().alerts()).isEmpty();
    assertThat(b.api().alerts()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSecondRootForAnOldSizeIsFoundInTheHistory(boolean postgres) throws Exception {
    log.grow(80);
    log.fork("other", 2, 80);
    String settings = (postgres ? a.moveStore() : "") + pushing();
    push(a.start(settings), TRUNK, LongStream.range(0, 72).toArray());
    a.start(settings);

    report(a, "other", 4);

    assertThat(a.api().awaitSplitView(log.log()).summary())
        .contains("two different trees of size 4");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aQuietLogsLastStepsOutliveTheHistory(boolean postgres) throws Exception {
    forkAt100();
    var clock = new MovingClock();
    a.clock = clock;
    String settings = (postgres ? a.moveStore() : "") + pushing();
    push(a.start(settings), TRUNK, 0, 10, 20, 100, 110, 120, 130, 140);
    clock.advance(Duration.ofDays(40));
    Api api = a.start(settings);
    Api.eventually(
        () ->
            assertThat(api.get("/v1/logs/" + log.log().id() + "/history").json().get("points"))
                .isEmpty());

    report(a, "other", 104);

    assertThat(api.awaitSplitView(log.log()).larger().head().size()).isEqualTo(110);
  }

  @Test
  void aReportOutlivesAFloodOnEitherSideARestartAndAChangedEntry() throws Exception {
    log.grow(1300);
    log.fork("other", 1100, 1300);
    push(a.start(MANY_REPORTS + pushing()), TRUNK, 0, 1200);
    report(a, "other", 1150);
    LongStream.rangeClosed(1, 32).forEach(size -> report(a, bulkyHead(TRUNK, size)));

    assertThat(post(a, head(TRUNK, 1030)).text()).contains("429", "was not stored");
    report(a, "other", 1216);
    a.start("grace: 1h\n" + TestNode.admin() + pushing());
    push(a.api(), TRUNK, 1200, 1300);

    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(1216);
    resolve(a, a.api().awaitAlerts("split-view fired"));
    report(a, TRUNK, 1150);
    a.api().awaitAlerts("split-view resolved", "split-view fired");
  }

  @Test
  void aReportIsNotAcceptedWhileTheStoreCannotTakeIt() throws Exception {
    log.grow(20);
    push(a.start(pushing()), TRUNK, 0, 10);
    Database.await(a.database().write(sql -> sql.update("DELETE FROM step_ids")));

    assertThat(post(a, head(TRUNK, 15)).status()).isEqualTo(503);
  }

  @Test
  void aHeadShownOnlyToAClientIsUnprovenUntilSomeoneBringsTheProof() throws Exception {
    log.grow(41);
    String settings = "grace: 100ms\n" + pushing();
    push(a.start(settings), TRUNK, 0, 21);
    report(a, TRUNK, 7);
    report(a, TRUNK, 27);
    push(a.api(), TRUNK, 21, 41);

    assertThat(a.start(settings).awaitAlerts("unproven fired").path("summary").asText())
        .contains("size 27");
    report(a, step(TRUNK, 27, 41));
    a.api().awaitAlerts("unproven resolved");
  }

  @Test
  void replicasCompareWhatEachOfThemWasShown() throws Exception {
    forkAt100();
    String settings = a.moveStore() + pushing();
    Files.copy(
        a.folder.resolve("data/keys.json"),
        b.folder.resolve("data/keys.json"),
        StandardCopyOption.REPLACE_EXISTING);
    push(a.start(settings), TRUNK, 0, 100);
    b.start(settings);

    report(a, "other", 104);
    a.close();
    push(b.api(), TRUNK, 100, 110);

    assertThat(b.api().awaitSplitView(log.log()).size()).isEqualTo(104);
  }
}
