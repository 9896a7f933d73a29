package dev.onlooker.node.poll;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What real logs have done in production. {@code PollingTest} has the faults that touch proofs. */
class FieldFaultsTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final SteppedLog server = new SteppedLog();
  private final MovingClock clock = new MovingClock();
  private final SampleLog log = TestNode.sampleLog("example.com/log", HeadFormat.AGTP, 5);

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = clock;
  }

  private Api follow(String others) throws Exception {
    return server.start(node, log, "grace: 10m", others);
  }

  private void outlastTheGrace() {
    server.poll(2);
    clock.advance(Duration.ofMinutes(11));
    server.poll(2);
  }

  @Test
  void aFrontEndThatLacksTheNewSizeIsRetriedAndWarnedOfOnlyIfItLasts() throws Exception {
    Api api = follow("");
    server.refuseProofs(400);
    log.grow(4);
    server.poll(3);
    server.mend();
    server.poll(1);
    api.awaitSize(log.log(), 9);
    assertThat(api.alerts()).isEmpty();

    server.refuseProofs(400);
    log.grow(4);
    outlastTheGrace();
    server.mend();
    server.poll(1);
    api.awaitSize(log.log(), 13);
    api.awaitAlerts("unproven fired");
  }

  @Test
  void lastingErrorsGiveOneAlertWithTheRecentOnesAndSlowNoOtherHost() throws Exception {
    SampleLog other = TestNode.sampleLog("other", HeadFormat.CHECKPOINT, 1);
    try (var otherHost = new LogServer()) {
      Api api = follow(otherHost.polled(other, "w"));
      var turn = new AtomicInteger();
      // A dropped request is tried once more, so it takes two to fail a poll.
      server.misbehave(
          (path, request) ->
              turn.incrementAndGet() % 3 != 1
                  ? request.connection().close() != null
                  : LogServer.reply(request, 502, new byte[0]));
      outlastTheGrace();

      JsonNode alert = api.awaitAlerts("unreachable fired");
      assertThat(alert.path("severity").asText()).isEqualTo("warning");
      assertThat(alert.path("recentErrors").toString()).contains("status 502", "closed");

      server.misbehave(
          (path, request) ->
              request.response().setStatusCode(429).putHeader("Retry-After", "3600").end() != null);
      server.pollLast();
      api.awaitError(log.log(), "status 429");
      int asked = server.requests().size();
      other.grow(8);
      api.awaitSize(other.log(), 9);
      // Each of these intervals is three times the longest that the first log would back off.
      otherHost.awaitPolls(1);
      assertThat(server.requests()).hasSize(asked);
      assertThat(api.alerts()).hasSize(1);
    }
  }

  @Test
  void aRetiredLogGivesOneAlertEvenAcrossARestartUntilItIsRemoved() throws Exception {
    Api api = follow("");
    server.refuseAll(404);
    server.pollUntilError("status 404");
    outlastTheGrace();
    JsonNode alert = api.awaitAlerts("unreachable fired");

    api = follow("");
    server.pollUntilError("status 404");
    outlastTheGrace();
    assertThat(api.alerts()).containsExactly(alert);

    node.start("").awaitAlerts("unreachable resolved");
  }

  @Test
  void findsRealLogsByOriginAloneAndKeepsRekorsShardsApart() throws Exception {
    Api api =
        node.start(
            "logLists: ['%s']"
                .formatted(
                    Files.writeString(
                        temp.resolve("list"),
                        Files.readString(Vectors.path("lists/omniwitness-logs.yaml"))
                            .replaceAll("Feeder: .*", "Feeder: none"))));
    var expected = new LinkedHashMap<String, Integer>();
    expected.put("go-sumdb.txt", 200);
    expected.put("pixel-cosigned.txt", 200);
    expected.put("rekor-v1.txt", 200);
    expected.put("rekor-v1-bad-signature.txt", 403);
    expected.put("rekor-v1-unknown-signer.txt", 200);

    for (var vector : expected.entrySet()) {
      byte[] body =
          Bytes.concat(
              "old 0\n\n".getBytes(UTF_8),
              Files.readAllBytes(Vectors.path("checkpoints/" + vector.getKey())));
      assertThat(api.post("/add-checkpoint", body).join().status())
          .as(vector.getKey())
          .isEqualTo(vector.getValue());
    }
    assertThat(api.alerts()).isEmpty();
  }

  @Test
  void theSameTreeInOtherBytesIsTheSameHead() throws Exception {
    SigningKey key = SigningKey.generate();
    var plain = new SampleLog("log", HeadFormat.CHECKPOINT, key);
    plain.grow(3);
    Api api = node.start("logs:\n" + TestNode.pushing(plain));
    api.push(plain, "", 0, 3).join();
    Note stamped =
        Note.sign(
            new Checkpoint("log", plain.treeOf("").stateAt(3), List.of("Timestamp: 1")).text(),
            "log",
            key);

    assertThat(
            api.post("/add-checkpoint", new AddCheckpoint(0, List.of(), stamped).encode())
                .join()
                .status())
        .isEqualTo(409);
    assertThat(
            api.post("/add-checkpoint", new AddCheckpoint(3, List.of(), stamped).encode())
                .join()
                .status())
        .isEqualTo(200);
    assertThat(api.alerts()).isEmpty();
  }

  @Test
  void aRotatedKeyMustExtendTheStoredHeadAndTheOldOneStillCountsAsEvidence() throws Exception {
    SampleLog before = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 20);
    SampleLog after = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 20);
    SampleLog future = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 20);
    List<NoteKey> keys =
        Stream.of(before, after, future).map(signer -> signer.log().keys().get(0)).toList();
    node.start("logs:\n" + TestNode.pushing(before)).push(before, "", 0, 6).join();
    after.fork("other", 2, 20);

    Api api =
        node.start(
            "logs: [{ origin: log, key: [{ key: '%s', notAfter: 2020-01-01 }, '%s', { key: '%s', notBefore: '2999-01-01T00:00:00Z' }] }]"
                .formatted(keys.toArray()));

    assertThat(api.push(before, "", 6, 9).join().text()).contains("outside its validity period");
    assertThat(api.push(future, "", 6, 9).join().status()).isEqualTo(403);
    assertThat(api.push(after, "other", 6, 9).join().status()).isEqualTo(422);
    assertThat(
            api.awaitSplitView(new Log("log", HeadFormat.CHECKPOINT, keys))
                .smaller()
                .head()
                .signers())
        .containsExactly(keys.get(0));
    assertThat(api.push(after, "", 6, 9).join().status()).isEqualTo(200);
  }
}
