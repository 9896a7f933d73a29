package dev.onlooker.node.poll;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PollingTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();
  private SampleLog log;
  private Api api;

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
  }

  private void follow(HeadFormat format, int size) throws Exception {
    log = TestNode.sampleLog("example.com/log", format, size);
    api = node.start("logs:\n" + server.polled(log, "w"));
    Api.eventually(() -> assertThat(api.log(log.log()).path("status").asText()).isEqualTo("ok"));
  }

  private void growTo(long size) {
    log.grow(size - log.size());
    api.awaitSize(log.log(), size);
  }

  @Test
  void followsTesserasTiledLogFromEmptyToFifteen() throws Exception {
    Path vectors = Vectors.path("tiled-log");
    var size = new AtomicInteger();
    server.serve(path -> vectors.resolve(path.equals("checkpoint") ? "checkpoint." + size : path));
    api =
        node.start(
            "logs: [{ origin: example.com/log/testdata, key: '%s', type: tiles, url: '%s', poll: 20ms }]"
                .formatted(vectors.resolve("vkey"), server.url()));

    for (; size.get() <= 15; size.incrementAndGet()) {
      String expected = Files.readString(vectors.resolve("checkpoint." + size));
      Api.eventually(
          () ->
              assertThat(api.get("/" + Log.idOf("example.com/log/testdata") + "/checkpoint").text())
                  .startsWith(expected + "\u2014 w "));
    }
    assertThat(api.alerts()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void followsALogFromEmptyPastThreeLevelsOfTiles(HeadFormat format) throws Exception {
    follow(format, 0);
    for (long size : new long[] {1, 2, 255, 256, 257, 512, 65_535, 65_536, 70_000}) {
      growTo(size);
    }

    assertThat(api.metric("onlooker_polls_total{outcome=\"failed\"}")).isZero();
    assertThat(server.requests).noneMatch(path -> path.contains("first-tree-size=0"));
  }

  @Test
  void fetchesOnlyTheTilesThatHoldWhatIsNew() throws Exception {
    follow(HeadFormat.CHECKPOINT, 600);
    growTo(610);
    server.requests.clear();
    growTo(620);
    assertThat(server.requests)
        .filteredOn(path -> !LogServer.isHead(path))
        .containsExactly("tile/0/002.p/108");
  }

  @Test
  void countersignsAnAgtpLogsExactBytesAgainEvenIfItDoesNotGrow() throws Exception {
    follow(HeadFormat.AGTP, 9);
    Bytes frozen = log.sign(log.treeOf("").stateAt(9));
    server.fault = (path, request) -> LogServer.reply(request, 200, frozen.toArray());
    server.awaitPolls(1);
    Callable<CountersignedHead> served =
        () ->
            CountersignedHead.parse(
                api.get("/v1/logs/" + log.log().id() + "/sth").body().toArray());
    Instant first = served.call().verify(node.key).time();

    assertThat(served.call().sth()).isEqualTo(frozen);
    Api.eventually(() -> assertThat(served.call().verify(node.key).time()).isAfter(first));
  }

  @Test
  void fallsBackToTheFullTileWhenAPartialOneIsGone() throws Exception {
    follow(HeadFormat.CHECKPOINT, 5);
    server.fault = (path, request) -> LogServer.reply(request, 503, new byte[0]);
    server.awaitPolls(1);
    log.grow(300);
    byte[] cached = log.sign(log.treeOf("").stateAt(100)).toArray();
    server.fault =
        (path, request) ->
            path.contains(".p/")
                ? LogServer.reply(request, 404, new byte[0])
                : LogServer.isHead(path) && LogServer.reply(request, 200, cached);

    api.awaitSize(log.log(), 100);
  }

  @ParameterizedTest
  @EnumSource
  void aLaggingCacheIsCheckedAndRaisesNothing(HeadFormat format) throws Exception {
    follow(format, 21);
    for (long stale : new long[] {0, 8, 13}) {
      byte[] cached = log.sign(log.treeOf("").stateAt(stale)).toArray();
      server.fault =
          (path, request) -> LogServer.isHead(path) && LogServer.reply(request, 200, cached);
      server.awaitPolls(3);
    }

    assertThat(server.requests).anyMatch(path -> !LogServer.isHead(path));
    assertThat(api.log(log.log()).path("size").asLong()).isEqualTo(21);
    assertThat(api.log(log.log()).path("status").asText()).isEqualTo("ok");
  }

  @ParameterizedTest
  @CsvSource({"CHECKPOINT, 6", "CHECKPOINT, 8", "AGTP, 6", "AGTP, 8"})
  void aBadProofFailsThePollAndRaisesNothing(HeadFormat format, int size) throws Exception {
    follow(format, size);
    log.fork("garbled", 0, size);
    server.fault =
        (path, request) ->
            !LogServer.isHead(path)
                && LogServer.reply(request, 200, log.answer("garbled", path).orElseThrow());
    log.grow(7);

    api.awaitError(log.log(), "does not link");
    server.awaitPolls(2);
    server.fault = (path, request) -> false;
    api.awaitSize(log.log(), size + 7);
    assertThat(api.alerts()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aConflictingHeadWithABadSignatureRaisesNothing(HeadFormat format) throws Exception {
    follow(format, 6);
    byte[] forged =
        TestNode.sampleLog("example.com/log", format, 0)
            .sign(new TreeState(6, Hash.EMPTY_TREE))
            .toArray();
    server.fault = (path, request) -> LogServer.reply(request, 200, forged);

    api.awaitError(log.log(), "check the key");
    assertThat(api.alerts()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "CHECKPOINT, 6, 6", "CHECKPOINT, 6, 11", "CHECKPOINT, 8, 9", "CHECKPOINT, 256, 700",
        "CHECKPOINT, 1, 2",
    "AGTP, 6, 6", "AGTP, 6, 11", "AGTP, 8, 9", "AGTP, 256, 700", "AGTP, 1, 2"
  })
  void aLogThatRewritesItselfIsProvenAndNotCosigned(HeadFormat format, int size, int forkedSize)
      throws Exception {
    follow(format, size);

    log.fork("w", size - 1, forkedSize);

    Evidence evidence = api.awaitSplitView(log.log());
    assertThat(evidence.smaller().head().size()).isEqualTo(size);
    assertThat(evidence.larger().head().size()).isEqualTo(forkedSize);
    assertThat(api.log(log.log()).path("root").asText())
        .isEqualTo(log.treeOf("").stateAt(size).root().base64());
  }

  @Test
  void anAlertAndItsEvidenceSurviveARestartAndDoNotMultiply() throws Exception {
    follow(HeadFormat.CHECKPOINT, 6);
    node.close();
    log.fork("w", 2, 9);
    api = node.start("logs:\n" + server.polled(log, "w"));
    api.awaitSplitView(log.log());
    List<JsonNode> before = api.alerts();
    Path file = node.folder.resolve("data/evidence/" + before.get(0).path("id").asText() + ".json");
    String evidence = Files.readString(file);
    Files.delete(file);

    log.grow(3);
    api = node.start("logs:\n" + server.polled(log, "w"));
    server.awaitPolls(2);

    assertThat(api.alerts()).isEqualTo(before);
    assertThat(file).hasContent(evidence);
    assertThat(api.metric("onlooker_alerts_open{kind=\"split-view\"}")).isEqualTo(1);
    assertThat(api.log(log.log()).path("status").asText()).isEqualTo("split-view");
  }

  @ParameterizedTest
  @EnumSource
  void aLogCanBeBothPolledAndPushedAndAPushedForkIsProvenByAsking(HeadFormat format)
      throws Exception {
    follow(format, 4);
    byte[] cached = log.sign(log.treeOf("").stateAt(4)).toArray();
    server.fault =
        (path, request) -> LogServer.isHead(path) && LogServer.reply(request, 200, cached);
    server.awaitPolls(1);
    log.grow(6);
    assertThat(api.push(log, "", 4, 10).join().status()).isEqualTo(200);
    server.fault = (path, request) -> false;
    growTo(15);

    log.fork("other", 5, 8);
    assertThat(api.push(log, "other", 0, 8).join().status()).isEqualTo(409);

    assertThat(api.awaitSplitView(log.log()).smaller().head().size()).isEqualTo(8);
  }

  @Test
  void logsThatHangDelayNoOtherOnTheSameHost() throws Exception {
    log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 1);
    server.fault = (path, request) -> request.path().contains("/hangs/");
    String hanging =
        IntStream.range(0, 40)
            .mapToObj(
                i ->
                    server.polled(
                        TestNode.sampleLog("hangs" + i, HeadFormat.CHECKPOINT, 1), "hangs"))
            .collect(Collectors.joining());
    api = node.start("limits: { fetchTimeout: 1h }\nlogs:\n" + hanging + server.polled(log, "w"));
    server.awaitPolls(45);

    growTo(9);
    growTo(20);
  }

  @Test
  void saysWhyAPollFailedAndRecovers() throws Exception {
    log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 3);
    server.fault = (path, request) -> true;
    api = node.start("limits: { fetchTimeout: 500ms }\nlogs:\n" + server.polled(log, "w"));
    api.awaitError(log.log(), "took longer than 500 ms");

    server.fault =
        (path, request) ->
            LogServer.reply(request, 200, "\n<!DOCTYPE html><p>Sign in".getBytes(UTF_8));
    api.awaitError(log.log(), "returned an HTML page, not a checkpoint; check the url");

    server.fault = (path, request) -> false;
    Api.eventually(() -> assertThat(api.log(log.log()).path("status").asText()).isEqualTo("ok"));
  }
}
