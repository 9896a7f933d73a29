package dev.onlooker.node.recovery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.onlooker.monitor.alert.Journal;
import dev.onlooker.node.Api;
import dev.onlooker.node.Folders;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What counts as an answer to a store that may have gone back in time. */
@Order(1)
class AnswersTest extends Accidents {
  /** Backs up at size 4, cosigns size 9 in the peer's hearing, and restores. */
  private void loseTheStore(String settings, String peerSettings) throws Exception {
    peer.start(peerSettings);
    node.start(settings);
    push(node, TRUNK, 0, 4);
    backUp();
    push(node, TRUNK, 4, 9);
    awaitRemembered(9);
    restore();
  }

  private void loseTheStore() throws Exception {
    loseTheStore(TestNode.peers(peer) + logs(), TestNode.peers(node) + logs());
  }

  private void proxy(Predicate<String> passes) {
    server.fault =
        (path, request) -> {
          if (passes.test(request.uri())) {
            var unused =
                peer.api()
                    .send(request.uri(), as -> as)
                    .thenAccept(it -> LogServer.reply(request, it.status(), it.body().toArray()));
          }
          return passes.test(request.uri());
        };
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          404 | no such host | serves neither
          403 | | serves neither
          200 | <html>Welcome</html> | serves neither
          200 | {} | "format"
          200 | {"format":"onlooker-gossip/1","from":"","heads":[],"evidence":[],"next":"x","more":false} | does not show that it holds
          502 | | status 502
          """)
  void aProxysAnswerIsNoAnswer(int status, String body, String problem) throws Exception {
    loseTheStore();
    server.fault =
        (path, request) ->
            LogServer.reply(request, status, (body == null ? "" : body).getBytes(UTF_8));

    Api api = node.start(admin + peerAt(server.url()) + logs());

    awaitStuck(problem);
    assertThat(api.get("/readyz").status()).isEqualTo(200);
    assertThat(awaitAlert(node, "recovering", "fired").path("summary").asText())
        .contains("restored from a backup", server.url());
    assertThat(node.cli("status").out())
        .contains("It is waiting for the peer " + server.url(), problem);
  }

  @Test
  void theWaitOutlivesARestartAndEndsWhenTheProxyIsMended() throws Exception {
    loseTheStore();
    node.start(peerAt(server.url()) + logs());
    node.start(peerAt(server.url()) + logs());
    awaitStuck("serves neither");

    proxy(uri -> true);

    assertBoundToTheTrunk(node);
    awaitAlert(node, "recovering", "resolved");
  }

  @ParameterizedTest
  @CsvSource({"/v1/gossip, it is an Onlooker", "/v1/, it has been an Onlooker"})
  void anOnlookerWhoseFeedIsHiddenIsNotAWitnessOfAnotherKind(String hidden, String problem)
      throws Exception {
    node.patience = Duration.ofSeconds(50);
    loseTheStore();
    node.patience = Duration.ZERO;
    push(peer, TRUNK, 0, 4);
    proxy(uri -> !uri.startsWith(hidden));

    node.start(peerAt(server.url()) + logs());

    awaitStuck(problem);
  }

  @Test
  void aWitnessOfAnotherKindCountsOnceItHasServedItsOwnCheckpoint() throws Exception {
    loseTheStore(logs(), TestNode.peers(node) + logs());
    proxy(uri -> uri.endsWith("/checkpoint"));
    node.start(peerAt(server.url()) + logs());
    awaitStuck("serves neither");

    push(peer, TRUNK, 0, 4);

    awaitState(node, "signing");
  }

  @Test
  void aCacheCannotAnswerWithWhatThePeerSaidBefore() throws Exception {
    var first = new AtomicReference<Api.Answer>();
    peer.start(TestNode.peers(node) + logs());
    server.fault =
        (path, request) -> {
          first.compareAndSet(null, first.get() == null ? peer.api().get(request.uri()) : null);
          return LogServer.reply(request, 200, first.get().body().toArray());
        };
    node.start(peerAt(server.url()) + logs());
    Api.eventually(() -> assertThat(first.get().text()).contains("\"complete\":true"));
    push(node, TRUNK, 0, 4);
    backUp();
    restore();

    node.start(peerAt(server.url()) + logs());

    awaitStuck("as from a cache");
  }

  /** A proxy that passes the feed, but answers our question itself or drops it from the query. */
  private void proxyRefusingTheQuestion(int status) {
    server.fault =
        (path, request) -> {
          boolean asks = request.uri().contains("&recall=");
          if (asks && status == 503) {
            request.response().putHeader("Retry-After", "1");
          }
          var unused =
              peer.api()
                  .send(request.uri().replaceAll("&recall=.*", ""), as -> as)
                  .thenAccept(
                      it ->
                          LogServer.reply(
                              request, asks ? status : it.status(), it.body().toArray()));
          return true;
        };
  }

  @ParameterizedTest
  @ValueSource(ints = {200, 403, 502, 503})
  void aForkIsHeardFromAPeerThatCannotBeAskedItsQuestion(int status) throws Exception {
    loseTheStore();
    push(peer, TRUNK, 0, 20);
    report(peer, log.sign(log.treeOf(OTHER).stateAt(20)).toArray());
    proxyRefusingTheQuestion(status);

    node.start(peerAt(server.url()) + logs());

    awaitAlert(node, "split-view", "fired");
    awaitState(node, "waiting");
  }

  @Test
  void anUnmarkedSnapshotLearnsFromTheFeedAtOnceIfItsQuestionIsRefused() throws Exception {
    peer.start(TestNode.peers(node) + logs());
    node.start(logs());
    push(peer, TRUNK, 0, 4);
    push(node, TRUNK, 0, 4);
    snapshot();
    node.start(logs());
    push(node, TRUNK, 4, 9);
    awaitRemembered(9);
    copyBack();
    proxyRefusingTheQuestion(403);

    node.start(peerAt(server.url()).replace("100ms", "1h") + logs());

    awaitAlert(node, "store-behind", "fired");
    assertBoundToTheTrunk(node);
  }

  @Test
  void aFeedThatIsHiddenFromARunningNodeIsAnErrorOfThatPeer() throws Exception {
    peer.start(logs());
    push(peer, TRUNK, 0, 4);
    proxy(uri -> !uri.startsWith("/v1/gossip"));

    Api api = node.start(peerAt(server.url()) + logs());

    Api.eventually(
        () -> assertThat(api.get("/v1/peers").text()).contains("its /v1/gossip is not served"));
  }

  @Test
  void theProbeTellsAPeerThatHoldsOurKeyFromOneThatFollowsUs() throws Exception {
    peer.start("witnesses: ['" + node.key + "']\n" + logs());
    node.start(TestNode.peers(peer) + logs());
    push(node, TRUNK, 0, 4);
    assertThat(node.cli("check-config", "--probe").out()).contains("remembers no head of ours");

    peer.start(TestNode.peers(node) + logs());
    awaitRemembered(4);

    assertThat(node.cli("check-config", "--probe").out()).contains("heads of ours, as late as 2");
  }

  @Test
  void aRunOfForgottenHeadsThatThePeerHeardIsOneDebt() throws Exception {
    peer.start(TestNode.peers(node) + logs());
    node.start(TestNode.peers(peer) + logs());
    push(node, TRUNK, 0, 4);
    backUp();
    long[] sizes = {4, 9, 21, 35};
    for (int i = 1; i < sizes.length; i++) {
      push(node, TRUNK, sizes[i - 1], sizes[i]);
      awaitRemembered(sizes[i]);
    }
    restore();

    Api api = node.start(TestNode.peers(peer) + logs());

    Api.eventually(
        () ->
            assertThat(api.metric("onlooker_gossip_received_total{outcome=\"verified\"}"))
                .isGreaterThan(3));
    assertThat(offer(node, TRUNK, 4, 70).text()).isEqualTo("35\n");
    assertThat(offer(node, TRUNK, 35, 70).text()).isEqualTo("4\n");
    push(node, TRUNK, 4, 70);
  }

  @Test
  void aNodeIsNoAnswerToItself() throws Exception {
    loseTheStore();
    peer.stop();

    node.start(TestNode.peers(node, peer) + logs());

    Api.eventually(
        () ->
            assertThat(recovery(node).path("summary").asText())
                .endsWith("for the peer " + peer.url() + "."));
    assertThat(node.cli("status").out())
        .contains("the peer " + peer.url())
        .doesNotContain("the peer " + node.url());
  }

  @Test
  void aPeersUrlThatLeadsBackHereIsStillWaitedFor() throws Exception {
    loseTheStore();

    node.start(peerAt(node.url()) + logs());

    awaitStuck("leads back to this witness");
  }

  @Test
  void aPeerThatHasBackedOffTriesAgainAsSoonAsTheWitnessIsBack() throws Exception {
    server.fault = (path, request) -> LogServer.reply(request, 502, new byte[0]);
    peer.start(
        "peers: [{ url: '%s', key: '%s', poll: 1h }]\n".formatted(server.url(), node.key) + logs());
    String question =
        "{\"format\":\"onlooker-recall/1\",\"nonce\":\"\",\"after\":\"\",\"keys\":[\"%s\"]}"
            .formatted(KeyIds.of(node.key.publicKey()));

    // Unprompted, twelve tries would take over eight minutes.
    Api.eventually(
        () -> {
          recallHeads(Base64.getUrlEncoder().encodeToString(question.getBytes(UTF_8)));
          assertThat(server.requests).hasSizeGreaterThanOrEqualTo(12);
        });
  }

  @Test
  void aLostLogThatOnlyAMemberKnewOfIsNotNamedInPublic() throws Exception {
    String secret = logs().replace(" }", ", private: true }");
    peer.start(member(1, node) + secret);
    node.start(member(0, peer));
    backUp();
    node.start(member(0, peer) + secret);
    push(node, TRUNK, 0, 9);
    awaitRemembered(9);
    restore();

    node.start(admin + member(0, peer));

    Api.eventually(() -> assertThat(node.adminApi().alerts().toString()).contains("store-behind"));
    assertThat(alertsOf(node, "store-behind")).isEmpty();
  }

  @Test
  void aClusterMemberIsWaitedFor() throws Exception {
    loseTheStore(member(0, peer) + logs(), member(1, node) + logs());
    peer.stop();
    node.start(admin + member(0, peer) + logs());
    awaitState(node, "waiting");
    awaitAlert(node, "recovering", "fired");
    for (String path : List.of("/v1/recovery", "/v1/alerts", "/v1/alerts?q=localhost")) {
      assertThat(node.adminApi().get(path).text()).contains("the member localhost:");
      assertThat(node.api().get(path).text()).doesNotContain("localhost");
    }
    assertThat(recovery(node).path("summary").asText()).endsWith("waiting for a member.");
    assertThat(node.api().get("/v1/alerts?q=localhost").json().path("alerts")).isEmpty();
    assertThat(offer(node, OTHER, 4, 12).status()).isEqualTo(503);

    peer.start(member(1, node) + logs());

    assertBoundToTheTrunk(node);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyStartAsksFirstSinceAFolderThatIsCopiedBackHasNoMark(boolean inACluster)
      throws Exception {
    String settings = (inACluster ? member(0, peer) : TestNode.peers(peer)) + logs();
    peer.start((inACluster ? member(1, node) : TestNode.peers(node)) + logs());
    node.start(settings);
    push(node, TRUNK, 0, 4);
    snapshot();
    node.start(settings);
    push(node, TRUNK, 4, 9);
    awaitRemembered(9);
    copyBack();
    node.patience = Duration.ofSeconds(50);

    CompletableFuture<Void> ready = node.launch(settings);

    assertThat(offer(node, OTHER, 4, 12).status()).isIn(409, 503);
    ready.join();
    assertBoundToTheTrunk(node);
  }

  @Test
  void aSilentPeerHoldsUpAStartForThreeSecondsAndAPushWaitsForThat() throws Exception {
    server.fault = (path, request) -> true;
    node.patience = Recovery.PATIENCE;
    long began = System.nanoTime();

    CompletableFuture<Void> ready = node.launch(peerAt(server.url()) + logs());
    int early = node.api().get("/readyz").status();
    boolean wasEarly = System.nanoTime() - began < Recovery.PATIENCE.toNanos();
    ready.join();

    assertThat(System.nanoTime() - began).isGreaterThan(Recovery.PATIENCE.toNanos());
    assertThat(early == 503 || !wasEarly).isTrue();
    push(node, TRUNK, 0, 4);
    assertThat(node.api().alerts()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aLogThatWasAddedAfterTheBackupIsStillBound(HeadFormat format) throws Exception {
    log = forking("added", format);
    peer.start(TestNode.peers(node) + logs());
    node.start(admin + TestNode.peers(peer));
    backUp();
    String[] add = {
      "logs", "add", "added", "--key", log.log().keys().get(0).toString(), "--type", "agtp"
    };
    Object[] command = List.of(add).subList(0, format == HeadFormat.AGTP ? 7 : 5).toArray();
    assertThat(node.cli(command).err()).isEmpty();
    push(node, TRUNK, 0, 9);
    awaitRemembered(9);
    restore();
    // The peer's store still has it, though its feed no longer does.
    peer.start(TestNode.peers(node));

    node.start(admin + TestNode.peers(peer));
    awaitState(node, "signing");

    assertThat(awaitAlert(node, "store-behind", "fired").path("summary").asText())
        .contains("size 9", "Add it again");
    assertThat(node.cli(command).err()).isEmpty();
    assertThat(offer(node, OTHER, 0, 12).status()).isEqualTo(409);
    assertThat(offer(node, OTHER, 9, 12).status()).isEqualTo(503);
    assertThat(offer(node, TRUNK, 9, 12).status()).isEqualTo(409);
    push(node, TRUNK, 0, 12);
    awaitAlert(node, "store-behind", "resolved");
  }

  @Test
  void aLogThatThePeerKeepsPrivateIsToldToItsWitnessAlone() throws Exception {
    loseTheStore(
        TestNode.peers(peer) + logs(),
        TestNode.peers(node) + logs().replace(" }", ", private: true }"));
    var asked = new AtomicReference<String>();
    proxy(
        uri -> {
          asked.compareAndSet(null, uri);
          return true;
        });

    node.start(peerAt(server.url()) + logs());

    assertBoundToTheTrunk(node);
    String question = asked.get().replaceFirst(".*recall=", "");
    String unsealed =
        new String(Base64.getUrlDecoder().decode(question), UTF_8)
            .replace("\"seals\"", "\"other\"");
    assertThat(recallHeads(question)).hasSize(1);
    assertThat(recallHeads(Base64.getUrlEncoder().encodeToString(unsealed.getBytes(UTF_8))))
        .isEmpty();
    assertThat(peer.api().get("/v1/gossip?recall=junk").status()).isEqualTo(400);
  }

  private JsonNode recallHeads(String question) {
    JsonNode answer = peer.api().get("/v1/gossip?recall=" + question).json().path("recall");
    assertThat(answer.path("complete").asBoolean()).isTrue();
    return answer.path("heads");
  }

  @Test
  void anAnswerOfSeveralPagesIsReadToItsEnd() throws Exception {
    SigningKey key = SigningKey.generate();
    List<SampleLog> many =
        IntStream.range(0, 40)
            .mapToObj(i -> new SampleLog("a" + i, HeadFormat.CHECKPOINT, key))
            .toList();
    String all = logs() + many.stream().map(TestNode::pushing).collect(Collectors.joining());
    node.start(all);
    // A page holds 1 MiB, and each of these heads has 32 KiB of extension lines.
    String extension = ("x".repeat(1023) + "\n").repeat(32);
    for (SampleLog each : many) {
      each.grow(1);
      String origin = each.log().origin();
      String text = new Checkpoint(origin, each.treeOf("").stateAt(1)).text() + extension;
      byte[] body = AddCheckpoint.encode(0, List.of(), Note.sign(text, origin, key).bytes());
      assertThat(node.api().post("/add-checkpoint", body).join().status()).isEqualTo(200);
    }
    // It sorts after the others, and so is on the last page.
    loseTheStore(TestNode.peers(peer) + all, TestNode.peers(node) + all);
    peer.start("witnesses: ['" + node.key + "']");
    var questions = new AtomicInteger();
    proxy(
        uri -> {
          questions.addAndGet(uri.contains("&recall=") ? 1 : 0);
          return true;
        });

    node.start(peerAt(server.url()) + all);

    assertBoundToTheTrunk(node);
    assertThat(questions).hasValueGreaterThan(1);
    assertThat(alertsOf(node, "store-behind")).hasSize(1);
  }

  @Test
  void aStoreThatLostCommitsWithNobodyToAskWaitsForItsOperatorWhoseWordIsSigned() throws Exception {
    node.start(admin + logs());
    push(node, TRUNK, 0, 4);
    assertThat(node.cli("end-wait").err()).contains("no wait to end");
    snapshot();
    node.start(admin + logs());
    push(node, TRUNK, 4, 9);
    node.stop();
    Files.copy(
        temp.resolve("snapshot/store.db"),
        node.folder.resolve("data/store.db"),
        StandardCopyOption.REPLACE_EXISTING);

    node.start(admin + logs());
    node.start(admin + logs());

    awaitState(node, "waiting-for-operator");
    assertThat(offer(node, OTHER, 4, 12).text()).contains("has lost commits");
    String id = awaitAlert(node, "recovering", "fired").path("id").asText();
    assertThat(node.cli("alerts", "resolve", id).err()).contains("end-wait");
    assertThat(node.api().post("/v1/recovery/end", new byte[0]).join().status()).isEqualTo(404);
    assertThat(node.adminApi().post("/v1/recovery/end", new byte[0]).join().status())
        .isEqualTo(401);

    assertThat(node.cli("end-wait", "--by", "ops", "--note", "nothing was served").err()).isEmpty();

    push(node, TRUNK, 4, 12);
    awaitAlert(node, "recovering", "resolved");
    ArrayNode steps = (ArrayNode) node.adminApi().get("/v1/alerts/" + id).json().path("history");
    assertThat(steps.findValuesAsText("step")).containsExactly("fired", "wait-ended", "resolved");
    assertThat(steps.get(1).path("by").asText()).isEqualTo("ops");
    Journal.verify(id, steps, List.of(node.key));
  }

  @Test
  void aFolderThatIsKnownToHaveGoneBackCanBeMarked() throws Exception {
    node.start(TestNode.peers(peer) + logs());
    push(node, TRUNK, 0, 4);
    node.stop();

    assertThat(node.cli("restore").err()).contains("--in-place");
    assertThat(node.cli("restore", "--in-place").out()).contains(peer.url());

    node.start(TestNode.peers(peer) + logs());
    awaitStuck("refused");
  }

  @Test
  void aReplicaWithNoPeersDoesNotEndTheWaitOfTheOthers() throws Exception {
    String store = node.moveStore();
    node.start(store + TestNode.peers(peer) + logs());
    push(node, TRUNK, 0, 4);
    node.stop();
    assertThat(node.cli("restore").err()).isEmpty();
    Folders.copy(node.folder.resolve("data"), temp.resolve("twin"));

    try (TestNode alone = replica();
        TestNode twin = replica()) {
      Folders.copy(temp.resolve("twin"), twin.folder.resolve("data"));
      for (TestNode replica : List.of(alone, twin)) {
        replica.start(store + logs());
        awaitState(replica, "waiting");
        assertThat(offer(replica, OTHER, 4, 12).status()).isEqualTo(503);
      }

      peer.start(TestNode.peers(node) + logs());
      node.start(store + TestNode.peers(peer) + logs());

      awaitState(alone, "signing");
      push(alone, TRUNK, 4, 12);
    }
  }
}
