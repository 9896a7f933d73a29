package dev.onlooker.node.fork;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.node.Api;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Main;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** This release beside 0.1, whose jars {@code .ci/api} builds. */
class ReleasedPeerIT extends Scene {
  private static final String FIRST_RELEASE = "b71b256d0f241a91c9430781573be5909fad1e5c";

  @AutoClose Processes processes;
  private String classPath;

  @BeforeEach
  void findTheRelease() {
    String folder = System.getProperty("onlooker.released");
    assumeTrue(
        folder != null,
        "needs the released jars: run .ci/api DIR, and give -Donlooker.released=DIR");
    processes = new Processes(temp);
    // The release's own classes come first, and today's jar gives it its libraries.
    classPath =
        Stream.concat(
                Stream.of("witness", "monitor", "node")
                    .map(module -> Path.of(folder, FIRST_RELEASE, "onlooker-" + module + ".jar")),
                Stream.of(Processes.JAR))
            .peek(jar -> assertThat(jar).exists())
            .map(Path::toString)
            .collect(Collectors.joining(File.pathSeparator));
  }

  private Processes.Started released(Object... arguments) throws Exception {
    var command = new ArrayList<Object>(List.of(Processes.JAVA, "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("-cp", classPath, Main.class.getName()));
    command.addAll(List.of(arguments));
    return processes.start(Map.of(), command);
  }

  @ParameterizedTest
  @ValueSource(strings = {"peers", "cluster"})
  void eachUnderstandsTheOther(String link) throws Exception {
    log.grow(200);
    log.fork("other", 100, 200);
    Path config = temp.resolve("old/onlooker.yaml");
    Processes.Started init = released("init", config.getParent(), "--name", "old");
    assertThat(init.exitCode()).as(init::output).isZero();
    int port = Ports.free();
    List<String> members =
        List.of("'127.0.0.1:" + Ports.free() + "'", "'127.0.0.1:" + Ports.free() + "'");
    String cluster =
        "cluster: { listen: %s, members: " + members + " }\nwitnesses: ['" + a.key + "']\n";
    boolean peers = link.equals("peers");
    Files.writeString(
        config,
        "name: old\nlisten: 127.0.0.1:%d\ndata: data\n%s%s"
            .formatted(
                port, peers ? TestNode.peers(a) : cluster.formatted(members.get(0)), pushing()));
    Api old = released("run", "--config", config).awaitApi();
    Api.eventually(() -> assertThat(old.get("/readyz").status()).isEqualTo(200));
    a.start(
        (peers
                ? "peers: [{ url: '%s', key: '%s' }]\n".formatted(old.url(), old.keys().get(0))
                : cluster
                    .formatted(members.get(1))
                    .replace(a.key.toString(), old.keys().get(0).toString()))
            + pushing());

    push(a.api(), TRUNK, 0, 90, 100);
    push(old, TRUNK, 0, 100);
    for (Api api : List.of(old, a.api())) {
      Api.eventually(() -> assertThat(api.cosigners(log.log(), "")).hasSize(2));
    }

    // 0.1 sends no proofs and compares only equal sizes, but it verifies what is found from its
    // head.
    push(a.api(), TRUNK, 100, 110);
    push(old, "other", 100, 104);
    Path evidence =
        Files.writeString(
            temp.resolve("evidence.json"), old.awaitEvidence("split-view", log.log()));

    assertThat(old.alerts().get(0).path("id")).isEqualTo(a.api().alerts().get(0).path("id"));
    assertThat(
            released("verify", "evidence", evidence, "--key", log.log().keys().get(0)).exitCode())
        .isZero();
  }

  @Test
  void itsFeedEndsARestoredNodesWaitOnlyIfItHoldsThatNodesKey() throws Exception {
    log.grow(20);
    log.fork("other", 4, 20);
    Path config = temp.resolve("old/onlooker.yaml");
    assertThat(released("init", config.getParent(), "--name", "old").exitCode()).isZero();
    String settings = "name: old\nlisten: 127.0.0.1:" + Ports.free() + "\ndata: data\n" + pushing();
    Files.writeString(config, settings + TestNode.peers(a));
    Processes.Started running = released("run", "--config", config);
    Api old = running.awaitApi();
    String ours =
        "peers: [{ url: '%s', key: '%s', poll: 100ms }]\n".formatted(old.url(), old.keys().get(0))
            + pushing();
    push(old, TRUNK, 0, 4);
    push(a.start(ours), TRUNK, 0, 4);
    assertThat(a.cli("backup", temp.resolve("backup")).err()).isEmpty();
    push(a.api(), TRUNK, 4, 9);
    Api.eventually(
        () ->
            assertThat(old.get("/v1/logs/" + log.log().id() + "/witnesses").text())
                .containsPattern("\"size\" ?: 9"));
    assertThat(a.cli("check-config", "--probe").out()).containsPattern("current +current +ok");
    running.process().destroy();
    running.exitCode();
    a.stop();
    Files.delete(a.folder.resolve("data/store.db"));
    assertThat(a.cli("restore", temp.resolve("backup")).err()).isEmpty();

    Files.writeString(config, settings);
    running = released("run", "--config", config);
    Api api = a.start(ours);
    Api.eventually(
        () -> assertThat(api.get("/v1/recovery").text()).contains("does not show that it holds"));
    assertThat(api.push(log, "other", 4, 12).join().status()).isEqualTo(503);
    running.process().destroy();
    running.exitCode();
    Files.writeString(config, settings + TestNode.peers(a));
    released("run", "--config", config);

    Api.eventually(() -> assertThat(api.push(log, "other", 4, 12).join().text()).isEqualTo("9\n"));
  }
}
