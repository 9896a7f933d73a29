package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JarIT {
  @TempDir Path temp;
  @AutoClose Processes processes;

  @BeforeEach
  void create() {
    processes = new Processes(temp);
  }

  private Path witness(String name, String settings) throws Exception {
    return Home.create(temp.resolve(name), name, "name: " + name + "\ndata: data\n" + settings)
        .configFile();
  }

  private void assertFailsInOneLine(Path config, int code, String... words) throws Exception {
    Processes.Started run = processes.onlooker("run", "--config", config);
    assertThat(run.exitCode()).isEqualTo(code);
    assertThat(run.output()).hasLineCount(1).contains(words);
  }

  @Test
  void theReleasesDemoProvesAForkEvenWithItsPortTakenAndItsLastCommandWorks() throws Exception {
    Path launcher = ReleaseArchive.unpackInto(temp.resolve("with spaces")).resolve("bin/onlooker");
    Map<String, String> java =
        Map.of(
            "JAVA_HOME",
            System.getProperty("java.home"),
            "JAVA_OPTS",
            "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir=" + temp);
    try (var squatter = new ServerSocket()) {
      try {
        squatter.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 7380));
      } catch (BindException alreadyTaken) {
        // That serves as well.
      }
      Processes.Started demo = processes.start(java, List.of(launcher, "demo", "--once"));

      assertThat(demo.exitCode()).as(demo::output).isZero();
      assertThat(demo.output())
          .contains(
              "All three cosigned",
              "w1 raised split-view for log.example/tiles",
              "w2 raised split-view for log.example/tiles",
              "w3 raised split-view for log.example/tiles",
              "w1 raised split-view for log.example/pushes",
              "w2 raised split-view for log.example/pushes",
              "w3 raised split-view for log.example/pushes",
              "w1 found login.shop.example in entry 2, issued by CN=Careless Example CA",
              launcher + " verify evidence")
          .doesNotContain(":7380", "WARN");
      Processes.Started verify =
          processes.onlooker(
              (Object[]) demo.awaitOutput("onlooker (verify evidence .*)").split(" ", -1));
      assertThat(verify.exitCode()).isZero();

      String[] pushed =
          demo.awaitOutput("onlooker (verify evidence \\S+pushes-evidence.*)").split(" ", -1);
      assertThat(Path.of(pushed[2])).content().contains("onlooker-evidence/2");
      assertThat(Cli.run((Object[]) pushed).out())
          .startsWith("VERIFIED")
          .contains("parted between sizes 100 and 104");
      String[] proof = demo.awaitOutput("onlooker (verify proof .*)").split(" ", -1);
      assertThat(Cli.run((Object[]) proof).out()).startsWith("VERIFIED");
    }
  }

  @Test
  void eachReasonNotToStartGetsOneLineAndSignalsReloadAndEndANode() throws Exception {
    Interop.requireForSlowTest();
    Path config = witness("w", "listen: 127.0.0.1:0");
    Processes.Started running = processes.onlooker("run", "--config", config);
    String taken = "'127.0.0.1:" + running.awaitApi().url().getPort() + "'";

    assertFailsInOneLine(config, 1, "is locked", "stop that one");
    assertFailsInOneLine(witness("port", "listen: " + taken), 1, "port is in use", "\"listen\"");
    assertFailsInOneLine(
        witness(
            "member",
            "listen: 127.0.0.1:0\ncluster: { listen: %s, members: [%s] }".formatted(taken, taken)),
        1,
        "port is in use",
        "\"cluster.listen\"");
    assertFailsInOneLine(
        witness("typo", "lisen: 127.0.0.1:0"), 2, "onlooker.yaml:3", "did you mean \"listen\"");

    Files.writeString(
        config,
        "\nlogs:\n" + TestNode.pushing(TestNode.sampleLog("added", HeadFormat.CHECKPOINT, 0)),
        StandardOpenOption.APPEND);
    processes.run(Processes.require("kill"), "-HUP", running.process().pid());
    running.awaitOutput("reloaded");
    assertThat(running.awaitApi().get("/v1/logs").text()).contains("added");

    running.process().destroy();
    assertThat(running.exitCode()).isZero();
    assertThat(running.output()).hasLineCount(4).contains("no channel").endsWith("stopped\n");

    Files.delete(temp.resolve("w/data/store.db"));
    assertFailsInOneLine(config, 1, "store.db is missing", "put the store back");
  }

  @Test
  void logsAProvenForkAgainAfterARestartAndRunsOnBouncyCastleToo() throws Exception {
    Interop.requireForSlowTest();
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 5);
    log.fork("other", 1, 5);
    Path config = witness("w", "listen: 127.0.0.1:0\nlogs:\n" + TestNode.pushing(log));
    Processes.Started first =
        processes.onlooker("-Donlooker.crypto=bouncycastle", "run", "--config", config);
    assertThat(first.awaitApi().push(log, "", 0, 5).join().status()).isEqualTo(200);
    first.awaitApi().push(log, "other", 5, 5).join();
    String line = first.awaitOutput("ERROR (log: split-view .*)\n");
    assertThat(first.output()).contains("BouncyCastle");
    first.process().destroyForcibly().waitFor();

    Processes.Started second = processes.onlooker("run", "--config", config);
    second.awaitApi().awaitSplitView(log.log());
    assertThat(second.output()).contains(line);
  }

  @Test
  void aNodeKilledUnderLoadHasLostNoHeadThatItAnsweredFor() throws Exception {
    Interop.requireForSlowTest();
    int steps = 500;
    List<SampleLog> logs =
        IntStream.range(0, 16)
            .mapToObj(i -> TestNode.sampleLog("log" + i, HeadFormat.CHECKPOINT, steps))
            .toList();
    Path config =
        witness(
            "w",
            "listen: 127.0.0.1:0\nlogs:\n"
                + logs.stream().map(TestNode::pushing).collect(Collectors.joining()));
    var answered = new ConcurrentHashMap<SampleLog, Long>();
    ExecutorService clients = Executors.newFixedThreadPool(logs.size());
    try {
      for (int round = 0; ; round++) {
        Processes.Started node = processes.onlooker("run", "--config", config);
        Api api = node.awaitApi();
        for (SampleLog log : logs) {
          long stored = api.log(log.log()).path("size").asLong();
          assertThat(stored).isGreaterThanOrEqualTo(answered.getOrDefault(log, 0L));
          assertThat(api.log(log.log()).path("root").asText())
              .isEqualTo(log.treeOf("").stateAt(stored).root().base64());
          answered.put(log, stored);
        }
        if (round == 2) {
          break;
        }
        var untilKill = new AtomicInteger(150 + 77 * round);
        List<Callable<Void>> load =
            logs.stream()
                .<Callable<Void>>map(
                    log ->
                        () -> {
                          for (long size = answered.get(log); size < steps; size++) {
                            try {
                              assertThat(api.push(log, "", size, size + 1).join().status())
                                  .isEqualTo(200);
                            } catch (CompletionException killed) {
                              break;
                            }
                            answered.put(log, size + 1);
                            if (untilKill.decrementAndGet() == 0) {
                              node.process().destroyForcibly();
                            }
                          }
                          return null;
                        })
                .toList();
        for (var client : clients.invokeAll(load)) {
          client.get();
        }
        assertThat(node.exitCode()).isEqualTo(128 + 9);
      }
    } finally {
      clients.shutdownNow();
    }
  }
}
