package dev.onlooker.node.poll;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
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

/** What a node does with what a poll brings. Each source has its own tests in {@code monitor}. */
class PollingTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final SteppedLog server = new SteppedLog();
  private final MovingClock clock = new MovingClock();
  private SampleLog log;
  private Api api;

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = clock;
  }

  private void follow(HeadFormat format, int size) throws Exception {
    log = TestNode.sampleLog("example.com/log", format, size);
    restart();
    assertThat(shown("status")).isEqualTo("ok");
  }

  private void restart() throws Exception {
    api = server.start(node, log, "grace: 10m", "");
  }

  private String shown(String field) {
    return api.log(log.log()).path(field).asText();
  }

  private void growTo(long size) {
    log.grow(size - log.size());
    server.poll(1);
    assertThat(shown("size")).isEqualTo(Long.toString(size));
  }

  @Test
  void cosignsALogFromEmptyAndAsksForNoProofFromThere() throws Exception {
    follow(HeadFormat.CHECKPOINT, 0);

    for (long size : new long[] {0, 3, 4, 300}) {
      growTo(size);
      String signed = new String(log.sign(log.treeOf("").stateAt(size)).toArray(), UTF_8);
      assertThat(api.get("/" + log.log().id() + "/checkpoint").text())
          .startsWith(signed + "\u2014 w ");
      assertThat(server.proofRequests() > 0).as("asked by size %d", size).isEqualTo(size > 3);
    }

    assertThat(api.metric("onlooker_polls_total{outcome=\"failed\"}")).isZero();
    assertThat(api.alerts()).isEmpty();
  }

  private CountersignedHead served() throws Exception {
    return CountersignedHead.parse(api.get("/v1/logs/" + log.log().id() + "/sth").body().toArray());
  }

  @Test
  void countersignsAnAgtpLogsExactBytesAgainEvenIfItDoesNotGrow() throws Exception {
    follow(HeadFormat.AGTP, 0);
    growTo(9);
    assertThat(server.proofRequests()).isZero();
    Bytes frozen = log.sign(log.treeOf("").stateAt(9));
    server.showHead(() -> frozen);
    server.poll(1);
    Instant first = served().verify(node.key).time();

    clock.advance(Duration.ofMinutes(1));
    server.poll(1);

    assertThat(served().sth()).isEqualTo(frozen);
    assertThat(served().verify(node.key).time()).isAfter(first);
  }

  @ParameterizedTest
  @EnumSource
  void aLaggingCacheIsCheckedAndRaisesNothing(HeadFormat format) throws Exception {
    follow(format, 21);
    for (long stale : new long[] {0, 8, 13}) {
      server.showSize(stale);
      server.poll(2);
    }

    server.pollUntil(() -> server.proofRequests() > 0);
    assertThat(shown("size")).isEqualTo("21");
    assertThat(shown("status")).isEqualTo("ok");
  }

  @ParameterizedTest
  @CsvSource({"CHECKPOINT, 6", "AGTP, 8"})
  void aBadProofFailsThePollAndRaisesNothing(HeadFormat format, int size) throws Exception {
    follow(format, size);
    log.fork("garbled", 0, size);
    server.misbehave(
        (path, request) ->
            !LogServer.isHead(path)
                && LogServer.reply(request, 200, log.answer("garbled", path).orElseThrow()));
    log.grow(7);

    server.poll(3);
    assertThat(shown("lastError")).contains("does not link");
    server.mend();
    growTo(size + 7);
    assertThat(api.alerts()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"CHECKPOINT, 6, 6", "CHECKPOINT, 8, 9", "AGTP, 6, 11", "AGTP, 1, 2"})
  void aLogThatRewritesItselfIsProvenAndNotCosigned(HeadFormat format, int size, int forkedSize)
      throws Exception {
    follow(format, size);

    log.fork(SteppedLog.VIEWER, size - 1, forkedSize);

    Evidence evidence = pollUntilASplitView();
    assertThat(evidence.smaller().head().size()).isEqualTo(size);
    assertThat(evidence.larger().head().size()).isEqualTo(forkedSize);
    assertThat(shown("root")).isEqualTo(log.treeOf("").stateAt(size).root().base64());
  }

  private Evidence pollUntilASplitView() throws Exception {
    server.pollUntil(() -> !api.alerts().isEmpty());
    return api.awaitSplitView(log.log());
  }

  @Test
  void aForkMadeWhileTheNodeIsDownGivesOneAlertHoweverOftenItRestarts() throws Exception {
    follow(HeadFormat.CHECKPOINT, 6);
    log.fork(SteppedLog.VIEWER, 2, 9);
    restart();
    pollUntilASplitView();
    List<JsonNode> before = api.alerts();
    Path file = node.folder.resolve("data/evidence/" + before.get(0).path("id").asText() + ".json");
    String evidence = Files.readString(file);
    Files.delete(file);

    log.grow(3);
    restart();
    server.poll(2);

    assertThat(api.alerts()).isEqualTo(before);
    assertThat(file).hasContent(evidence);
    assertThat(api.metric("onlooker_alerts_open{kind=\"split-view\"}")).isEqualTo(1);
    assertThat(shown("status")).isEqualTo("split-view");
  }

  @ParameterizedTest
  @EnumSource
  void aLogCanBeBothPolledAndPushedAndAPushedForkIsProvenByAsking(HeadFormat format)
      throws Exception {
    follow(format, 4);
    log.grow(6);
    assertThat(api.push(log, "", 4, 10).join().status()).isEqualTo(200);
    growTo(15);

    log.fork("other", 5, 8);
    assertThat(api.push(log, "other", 0, 8).join().status()).isEqualTo(409);

    assertThat(pollUntilASplitView().smaller().head().size()).isEqualTo(8);
  }

  @Test
  void logsThatHangDelayNoOtherOnTheSameHost() throws Exception {
    log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 1);
    try (var host = new LogServer()) {
      var hung = new AtomicInteger();
      host.fault =
          (path, request) -> request.path().contains("/hangs/") && hung.incrementAndGet() > 0;
      String hanging =
          IntStream.range(0, 40)
              .mapToObj(
                  i ->
                      host.polled(
                          TestNode.sampleLog("hangs" + i, HeadFormat.CHECKPOINT, 1), "hangs"))
              .collect(Collectors.joining());
      api = node.start("limits: { fetchTimeout: 1h }\nlogs:\n" + hanging + host.polled(log, "w"));
      Api.eventually(() -> assertThat(hung).hasValue(40));

      for (long size : new long[] {9, 20}) {
        log.grow(size - log.size());
        api.awaitSize(log.log(), size);
      }
    }
  }

  @Test
  void aPollThatTakesTooLongHasFailed() throws Exception {
    log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 3);
    try (var silent = new LogServer()) {
      silent.fault = (path, request) -> true;
      api = node.start("limits: { fetchTimeout: 50ms }\nlogs:\n" + silent.polled(log, "w"));

      api.awaitError(log.log(), "took longer than 50 ms");
    }
  }

  @Test
  void saysWhyAPollFailedAndRecovers() throws Exception {
    follow(HeadFormat.CHECKPOINT, 3);

    server.showHead(() -> Bytes.utf8("\n<!DOCTYPE html><p>Sign in"));
    server.pollUntilError("returned an HTML page, not a checkpoint; check the url");

    server.mend();
    server.poll(1);
    assertThat(shown("status")).isEqualTo("ok");
  }
}
