package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Node;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Note;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Clock;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(600) // The first run on a machine compiles the Go programs.
class LitewitnessIT {
  private final SampleLog log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 40);
  @TempDir Path temp;
  @AutoClose Processes processes;

  @BeforeEach
  void create() {
    processes = new Processes(temp);
    log.fork("other", 2, 40);
  }

  private String head(SampleLog signer, TreeState state) {
    return new String(signer.sign(state).toArray(), UTF_8);
  }

  @Test
  void differsFromLitewitnessOnlyWhereItFollowsTheCurrentSpec() throws Exception {
    Api theirs = Litewitness.start(processes, temp, "w", List.of(log)).api();
    MemoryTree tree = log.treeOf("");
    String five = head(log, tree.stateAt(5));
    String junk = Hash.EMPTY_TREE + "\n";
    var requests = new LinkedHashMap<String, Function<Api, CompletableFuture<Api.Answer>>>();
    BiConsumer<String, String> raw =
        (name, body) ->
            requests.put(name, api -> api.post("/add-checkpoint", body.getBytes(UTF_8)));
    raw.accept("no header", five);
    raw.accept("malformed note", "old 0\n\nexample.com/log\n5\n");
    raw.accept("short proof line", "old 0\nAAAA\n\n" + five);
    raw.accept(
        "unknown origin",
        "old 0\n\n"
            + head(TestNode.sampleLog("unknown", HeadFormat.CHECKPOINT, 0), TreeState.EMPTY));
    raw.accept(
        "unknown key",
        "old 0\n\n"
            + head(
                TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 0), TreeState.EMPTY));
    raw.accept("bad signature", "old 0\n\n" + five.replace("\n5\n", "\n6\n"));
    raw.accept("old size too large", "old 6\n\n" + five);
    requests.put("old size before the first", api -> api.push(log, "", 3, 5));
    raw.accept("empty tree", "old 0\n\n" + head(log, TreeState.EMPTY));
    raw.accept(
        "first head, with a stranger's line", "old 0\n\n" + five + "\u2014 stranger AAAAAAAA\n");
    raw.accept("same head", "old 5\n\n" + five);
    raw.accept("leading zero", "old 05\n\n" + five);
    raw.accept("proof at equal sizes", "old 5\n" + junk + "\n" + five);
    raw.accept("64 proof lines", "old 5\n" + junk.repeat(64) + "\n" + five);
    requests.put("stale old size", api -> api.push(log, "", 0, 9));
    requests.put("other root", api -> api.push(log, "other", 5, 5));
    requests.put("other branch", api -> api.push(log, "other", 5, 9));
    requests.put("growth", api -> api.push(log, "", 5, 33));

    var differences = new LinkedHashMap<String, String>();
    try (var node = new TestNode(temp, "w")) {
      Api ours = node.start("logs:\n" + TestNode.pushing(log));
      Function<Api.Answer, String> gist =
          answer ->
              answer.status()
                  + (answer.status() == 409 ? answer.header("Content-Type") + answer.text() : "");
      requests.forEach(
          (name, request) -> {
            List<String> both =
                Stream.of(theirs, ours)
                    .map(request)
                    .map(CompletableFuture::join)
                    .map(gist)
                    .distinct()
                    .toList();
            if (both.size() > 1) {
              differences.put(name, String.join(" -> ", both));
            }
          });
    }

    assertThat(differences)
        .isEqualTo(
            Map.of(
                "malformed note",
                "500 -> 400",
                "unknown origin",
                "403 -> 404",
                "leading zero",
                "200 -> 400",
                "64 proof lines",
                "422 -> 400"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void takesOverFromLitewitnessWithItsKeyInAnAgentOrAFile(boolean inAgent) throws Exception {
    Litewitness lite = Litewitness.start(processes, temp, "lite.example/w", List.of(log));
    assertThat(lite.api().push(log, "", 0, 6).join().status()).isEqualTo(200);
    lite.process().process().destroyForcibly().waitFor();

    Cli init =
        Cli.run(
            "init",
            temp.resolve("w"),
            "--name",
            "lite.example/w",
            "--listen",
            "127.0.0.1:0",
            "--import",
            lite.database(),
            inAgent ? "--ssh-agent" : "--key",
            inAgent ? lite.ssh().socket() : lite.ssh().file());

    assertThat(init.out())
        .as(init.err())
        .contains(lite.key().toString(), "Imported 1 heads and 1 logs from litewitness");
    try (Node node =
        Node.start(
            () -> Config.read(temp.resolve("w/onlooker.yaml"), Map.of()), Clock.systemUTC())) {
      var api = new Api(node.url());
      assertThat(api.push(log, "other", 0, 9).join().text()).isEqualTo("6\n");
      assertThat(api.push(log, "other", 6, 9).join().status()).isEqualTo(422);
      if (inAgent) {
        lite.ssh().agent().process().destroy();
        lite.ssh().agent().exitCode();
        assertThat(api.push(log, "", 6, 8).join().status()).isEqualTo(503);
        lite.ssh().startAgent(processes);
      }
      assertThat(api.push(log, "", 6, 9).join().status()).isEqualTo(200);
      assertThat(
              Note.parse(api.get("/" + log.log().id() + "/checkpoint").body().toArray())
                  .signers(List.of(lite.key())))
          .hasSize(1);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void servesThroughLitebastionAndReconnectsWhenTheConnectionDiesSilently(boolean witnessKeyInAgent)
      throws Exception {
    Path litebastion = GoTools.path("litebastion");
    // Here, because Api.eventually would take a skip for a failure and try again.
    List.of("curl", "kill").forEach(Processes::require);
    processes.certificate("localhost", "ec");
    SshKey ssh = SshKey.create(processes, temp, "key");
    Cli.run(
        Stream.concat(
                Stream.of("init", temp.resolve("w"), "--name", "w", "--listen", "127.0.0.1:0"),
                witnessKeyInAgent ? Stream.of("--ssh-agent", ssh.socket()) : Stream.of())
            .toArray());
    Files.writeString(
        temp.resolve("backends"),
        Hash.sha256(PemKeys.read(Files.readString(ssh.file())).publicKey().material()).hex());
    int port = Ports.free();
    Processes.Started bastion =
        processes.start(
            Map.of(),
            List.of(
                litebastion, "-testcert", "-backends", "backends", "-listen", "127.0.0.1:" + port));
    Path config = temp.resolve("w/onlooker.yaml");
    Files.writeString(
        config,
        "http: { caFile: ../localhost.pem }\nbastion: { addresses: 'localhost:%d', key: %s, ping: 400ms }\nlogs:\n%s"
            .formatted(port, witnessKeyInAgent ? "witness" : ssh.file(), TestNode.pushing(log)),
        StandardOpenOption.APPEND);
    String prefix = "https://localhost:" + port + "/" + Files.readString(temp.resolve("backends"));
    String connected = "onlooker_bastion_connected{bastion=\"localhost:" + port + "\"}";

    try (Node node = Node.start(() -> Config.read(config, Map.of()), Clock.systemUTC())) {
      var api = new Api(node.url());
      for (int size : new int[] {0, 5}) {
        Api.eventually(() -> assertThat(api.metric(connected)).isEqualTo(1));
        Path body =
            Files.writeString(
                temp.resolve("body"), "old 0\n\n" + head(log, log.treeOf("").stateAt(size)));
        Api.eventually(
            () ->
                assertThat(curl("--data-binary", "@" + body, prefix + "/add-checkpoint"))
                    .startsWith("\u2014 w "));
        if (size == 0) {
          assertThat(curl(prefix + "/metrics")).contains("nothing at this path");
          processes.run("kill", "-STOP", bastion.process().pid());
          Api.eventually(() -> assertThat(api.metric(connected)).isZero());
          processes.run("kill", "-CONT", bastion.process().pid());
        }
      }
    }
  }

  private String curl(String... arguments) throws Exception {
    return processes.run(
        Stream.concat(
                Stream.of("curl", "-s", "--noproxy", "*", "--cacert", "localhost.pem"),
                Stream.of(arguments))
            .toArray());
  }

  @Test
  void theCollectorsExampleAndCommandMeetAQuorumWithLitewitnessInIt() throws Exception {
    SigningKey key = SigningKey.generate();
    var ownLog = new SampleLog("example.com/tiny", HeadFormat.CHECKPOINT, key);
    Litewitness lite = Litewitness.start(processes, temp, "lite", List.of(ownLog));
    try (var node = new TestNode(temp, "w");
        var server = new LogServer()) {
      node.start("logs:\n" + TestNode.pushing(ownLog));
      server.polled(ownLog, "w");
      Path policy =
          Files.writeString(
              temp.resolve("policy"),
              "log %s %s/%s/w\nwitness lite %s %s\nwitness w %s %s\ngroup both all lite w\nquorum both"
                  .formatted(
                      ownLog.log().keys().get(0),
                      server.url(),
                      ownLog.log().id(),
                      lite.key(),
                      lite.api().url(),
                      node.key,
                      node.url()));
      Supplier<String> verified =
          () ->
              Cli.run("verify", "checkpoint", temp.resolve("checkpoint"), "--policy", policy).out();

      processes.run(
          Processes.JAVA,
          Processes.QUICK_JVM.get(0),
          "-cp",
          Processes.JAR,
          Vectors.PROJECT.resolve("docs/examples/CollectExample.java"),
          "example.com/tiny",
          Files.writeString(temp.resolve("log.pem"), PemKeys.write(key)),
          policy,
          "entry 0",
          "entry 1",
          "entry 2");
      assertThat(verified.get()).startsWith("VERIFIED: example.com/tiny signed size 3");

      Processes.Started watch =
          processes.onlooker(
              "collect", "--policy", policy, "--out", "checkpoint", "--watch", "--poll", "50ms");
      for (int size : new int[] {7, 14}) {
        ownLog.grow(7);
        Api.eventually(
            () ->
                assertThat(verified.get())
                    .startsWith("VERIFIED: example.com/tiny signed size " + size));
      }
      watch.process().destroy();
      assertThat(watch.exitCode()).isZero();
    }
  }
}
