package dev.onlooker.node.attest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Collector;
import dev.onlooker.witness.policy.Policy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QuorumTest {
  @TempDir Path temp;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose TestNode a;
  @AutoClose TestNode b;
  private final NoteKey absent = NoteKey.forWitness("absent", SigningKey.generate().publicKey());

  @BeforeEach
  void create() throws Exception {
    a = new TestNode(temp, "a");
    b = new TestNode(temp, "b");
  }

  private Path policy(SampleLog log, String absentUrl) throws IOException {
    server.polled(log, "w");
    return Files.writeString(
        temp.resolve("policy"),
        "log %s %s/%s/w\nwitness a %s %s\nwitness b %s %s\nwitness absent %s %s\ngroup two 2 a b absent\nquorum two\n"
            .formatted(
                log.log().keys().get(0),
                server.url(),
                log.log().id(),
                a.key,
                a.url(),
                b.key,
                b.url(),
                absent,
                absentUrl));
  }

  @ParameterizedTest
  @CsvSource({"CHECKPOINT, tiles", "AGTP, agtp"})
  void aCollectedHeadMeetsThePolicyAndTheNodesServeItToo(HeadFormat format, String type)
      throws Exception {
    SampleLog log = TestNode.sampleLog("log", format, 5);
    Path policy = policy(log, server.url() + "/hangs");
    server.fault = (path, request) -> request.path().startsWith("/hangs");
    a.start(TestNode.peers(b) + "policy: " + policy + "\nlogs:\n" + TestNode.pushing(log))
        .push(log, "", 0, 2)
        .join();
    b.start("logs:\n" + TestNode.pushing(log));
    Path out = temp.resolve("out");

    assertThat(
            Cli.run("collect", "--policy", policy, "--type", type, "--out", out, "--timeout", "1h")
                .err())
        .contains("size 5 has its quorum");

    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(out)))
        .isEqualTo("rw-r--r--");
    assertThat(Cli.run("verify", "checkpoint", out, "--policy", policy, "--max-age", "1h").out())
        .startsWith("VERIFIED: log signed size 5")
        .contains("cosigned by a at", "cosigned by b at", "missing: absent");
    Api.eventually(
        () ->
            assertThat(
                    Cli.run("verify", "checkpoint", out, "--policy", policy, "--max-age", "1ms")
                        .out())
                .contains("quorum is not met", "too long ago"));
    Api.eventually(
        () -> assertThat(a.api().cosigners(log.log(), "")).containsExactlyInAnyOrder("a", "b"));

    log.grow(3);
    a.api().push(log, "", 5, 8).join();
    assertThat(a.api().cosigners(log.log(), "")).containsExactly("a");
    assertThat(a.api().cosigners(log.log(), "?quorum=met")).containsExactlyInAnyOrder("a", "b");
    b.close();
    server.fault = (path, request) -> false;
    byte[] before = Files.readAllBytes(out);
    Cli failed = Cli.run("collect", "--policy", policy, "--type", type, "--out", out);
    assertThat(failed.code()).isEqualTo(1);
    assertThat(failed.err())
        .contains("no quorum for size 8", "b: it cannot be reached", "absent: it answered 404");
    assertThat(out).hasBinaryContent(before);
  }

  @Test
  void quorumLostFiresWhileAWitnessIsAwayButNotForAQuietLog() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);
    String logs = "logs:\n" + TestNode.pushing(log).replace(" }", ", grace: 10m }");
    a.clock = new MovingClock();
    b.clock = a.clock;
    a.start(TestNode.peers(b) + "policy: " + policy(log, "") + "\n" + logs);
    b.start(logs).push(log, "", 0, 3).join();
    Api.eventually(
        () ->
            assertThat(a.api().metric("onlooker_gossip_received_total{outcome=\"verified\"}"))
                .isPositive());
    a.api().push(log, "", 0, 3).join();
    a.pass(Duration.ofHours(1));
    assertThat(a.api().alerts()).isEmpty();

    a.api().push(log, "", 3, 9).join();
    a.pass(Duration.ofMinutes(9));
    assertThat(a.api().alerts()).isEmpty();
    a.pass(Duration.ofMinutes(2));
    a.api().awaitAlerts("quorum-lost fired");

    Api.eventually(
        () -> {
          b.api().push(log, "", b.api().log(log.log()).path("size").asLong(), 9).join();
          a.api().push(log, "", 9, 9).join();
          a.pass(Duration.ofMinutes(2));
          assertThat(a.api().alerts().get(0).path("state").asText()).isEqualTo("resolved");
        });
  }

  @Test
  void theCollectorAdoptsAWitnesssSizeInEitherDirectionButNotBeyondTheLog() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 20);
    SigningKey secret = SigningKey.generate();
    Head head = log.log().open(log.sign(log.treeOf("").stateAt(20)).toArray());
    var collector =
        new Collector(
            Policy.parse(
                "witness w "
                    + NoteKey.forWitness("w", secret.publicKey())
                    + " "
                    + server.url()
                    + "\nquorum w"));
    var asked = new CopyOnWriteArrayList<Long>();
    Function<List<String>, Collector.Result> against =
        answers -> {
          asked.clear();
          var rest = new ConcurrentLinkedQueue<>(answers);
          server.fault =
              (path, request) -> {
                String answer = rest.remove();
                return LogServer.reply(
                    request, answer.matches("[0-9]+\n") ? 409 : 200, answer.getBytes(UTF_8));
              };
          return collector
              .collect(
                  head,
                  from ->
                      asked.add(from)
                          ? completedFuture(log.treeOf("").consistencyProof(from, 20))
                          : null)
              .join();
        };
    String good =
        Cosignatures.sign(new Checkpoint("log", head.state()).text(), "w", secret, Instant.now())
            .toString();

    assertThat(against.apply(List.of("12\n", "7\n", good)).quorumMet()).isTrue();
    assertThat(asked).containsExactly(12L, 7L);
    assertThat(against.apply(List.of("21\n")).failures())
        .containsEntry("w", "it claims size 21, beyond the log's 20");
    assertThat(against.apply(List.of("1\n", "2\n", "3\n", "4\n", "5\n")).failures())
        .containsEntry("w", "it keeps changing its size");
    assertThat(
            against
                .apply(List.of(Cosignatures.sign("other\n", "w", secret, Instant.now()).toString()))
                .failures()
                .get("w"))
        .contains("no valid cosignature");
    assertThat(against.apply(List.of("x".repeat(600_000))).failures().get("w")).contains("512 KiB");
  }
}
