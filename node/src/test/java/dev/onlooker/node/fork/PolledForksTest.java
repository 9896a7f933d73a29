package dev.onlooker.node.fork;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import io.vertx.core.http.HttpServerRequest;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** A log that is polled may refuse any one request, and wait for a restart. */
class PolledForksTest extends Scene {
  private static final String SHORT_GRACE = "grace: 200ms\n";

  private void showOnly(String viewer, long size, LogServer.Fault otherwise) {
    byte[] head = head(viewer, size);
    server.fault =
        (path, request) ->
            LogServer.isHead(path)
                ? LogServer.reply(request, 200, head)
                : otherwise.handle(path, request);
  }

  /** Serves the tiles of each branch up to the size given, as a log's partial tiles do. */
  private LogServer.Fault tiles(String viewer, int size, LogServer.Fault otherwise) {
    byte[] tile = log.answer(viewer, "tile/0/000.p/" + size).orElseThrow();
    return (path, request) ->
        request.path().endsWith("/tile/0/000.p/" + size)
            ? LogServer.reply(request, 200, tile)
            : otherwise.handle(path, request);
  }

  private static boolean refuse(String path, HttpServerRequest request) {
    return LogServer.reply(request, 404, new byte[0]);
  }

  @Test
  void aForkedHeadWithNoProofIsProvenAfterARestart() throws Exception {
    log.grow(21);
    log.fork("other", 21, 27);
    a.start(SHORT_GRACE + polled(TRUNK)).awaitSize(log.log(), 21);
    showOnly("other", 27, PolledForksTest::refuse);
    a.api().awaitAlerts("unproven fired");
    a.close();

    log.grow(20);
    answerEverything();

    assertThat(a.start(SHORT_GRACE + polled(TRUNK)).awaitSplitView(log.log()).size()).isEqualTo(27);
  }

  @Test
  void aReportOutlivesAChangedPollAndTrueOldHeads() throws Exception {
    log.grow(100);
    log.fork("other", 40, 100);
    a.start(MANY_REPORTS + polled(TRUNK)).awaitSize(log.log(), 100);
    refuseProofs();
    report(a, "other", 50);
    for (int size = 1; size < 45; size++) {
      report(a, TRUNK, size);
    }

    Files.writeString(a.config(), Files.readString(a.config()).replace("50ms", "20ms"));
    a.reload().join();
    answerEverything();

    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(50);
  }

  @Test
  void onlyOurCurrentHeadSettlesAHead() throws Exception {
    log.grow(40);
    log.fork("other", 15, 40);
    showOnly(TRUNK, 10, tiles("other", 27, PolledForksTest::refuse));
    a.start(SHORT_GRACE + polled(TRUNK)).awaitSize(log.log(), 10);
    push(a.api(), TRUNK, 10, 11);
    showOnly(TRUNK, 11, tiles("other", 27, PolledForksTest::refuse));
    report(a, "other", 27);
    Api.eventually(() -> assertThat(server.requests).anyMatch(path -> path.endsWith("p/27")));

    // The proofs from 11 to 27 and to 40 both fix size 16, which is past the fork.
    push(a.api(), TRUNK, 11, 40);

    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(16);
  }

  @Test
  void aHeadThatIsLinkedOnlyToAnEarlierHeadOfOursIsUnproven() throws Exception {
    log.grow(40);
    log.fork("other", 20, 40);
    showOnly(TRUNK, 10, tiles("other", 27, PolledForksTest::refuse));
    a.start(SHORT_GRACE + polled(TRUNK)).awaitSize(log.log(), 10);
    report(a, "other", 27);
    Api.eventually(() -> assertThat(server.requests).anyMatch(path -> path.endsWith("p/27")));

    push(a.api(), TRUNK, 10, 40);
    showOnly(TRUNK, 40, tiles("other", 27, PolledForksTest::refuse));

    Api.eventually(
        () ->
            assertThat(a.api().alerts())
                .anyMatch(alert -> alert.path("summary").asText().contains("signed size 27")));
    answerEverything();
    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(27);
  }

  @Test
  void twoHeadsAheadOfOursAreTriedAgainstEachOther() throws Exception {
    log.grow(30);
    log.fork("other", 18, 30);
    showOnly(TRUNK, 10, tiles("other", 20, tiles(TRUNK, 30, PolledForksTest::refuse)));
    a.start(polled(TRUNK)).awaitSize(log.log(), 10);

    report(a, "other", 20);
    report(a, TRUNK, 30);

    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(20);
  }

  @Test
  void aLogThatRefusesItsHeadIsStillAskedForTiles() throws Exception {
    log.grow(10);
    log.fork("other", 5, 20);
    a.start(polled(TRUNK)).awaitSize(log.log(), 10);
    server.fault = tiles("other", 20, PolledForksTest::refuse);
    a.api().awaitError(log.log(), "404");

    report(a, "other", 20);

    assertThat(a.api().awaitSplitView(log.log()).size()).isEqualTo(10);
  }

  @Test
  void aWitnessThatIsFarBehindCostsEachNodeOneRequestAndThenSilence() throws Exception {
    log.grow(200);
    var slow = new Outsider("slow");
    showOnly(TRUNK, 10, (path, request) -> false);
    String known = "witnesses: ['" + slow.key() + "']\n" + polled(TRUNK);
    a.start(TestNode.peers(b) + known).awaitSize(log.log(), 10);
    b.start(TestNode.peers(a) + known).awaitSize(log.log(), 10);
    // Polls would cosign afresh, which is news.
    known = known.replace("50ms", "1h");
    for (TestNode node : List.of(a, b)) {
      node.start(TestNode.peers(node.equals(a) ? b : a) + known);
      push(node.api(), TRUNK, LongStream.rangeClosed(10, 80).toArray());
    }

    awaitSilence();
    server.requests.clear();

    report(a, cosigned(slow, TRUNK, 3));

    Api.eventually(() -> assertThat(witness(b, "slow").path("agreedUpTo").asLong()).isEqualTo(3));
    awaitSilence();
    assertThat(server.requests).filteredOn(path -> !LogServer.isHead(path)).hasSize(2);
  }

  private void awaitSilence() {
    var last = new AtomicReference<List<Number>>();
    await()
        .pollInterval(Duration.ofMillis(700))
        .atMost(Duration.ofSeconds(60))
        .until(
            () -> {
              List<Number> now = List.of(heard(a), heard(b), server.requests.size());
              return now.equals(last.getAndSet(now));
            });
  }

  private static double heard(TestNode node) {
    return node.api().metric("onlooker_gossip_received_total{outcome=\"verified\"}");
  }
}
