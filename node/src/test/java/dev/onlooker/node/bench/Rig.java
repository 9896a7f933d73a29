package dev.onlooker.node.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Node;
import dev.onlooker.node.Ports;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/** What every benchmark needs: a folder on the disk under test, nodes in it, and a load. */
final class Rig implements AutoCloseable {
  static final int LOGS = 1000;
  static final int CONNECTIONS = 64;

  final Path folder;
  final Vertx vertx = Node.newVertx();
  final String launcher;

  /** A run, and what the server spent on each cosignature, in microseconds of CPU. */
  record Measured(Result result, double cpu) {
    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "%,6.0f/s  p50 %6.2f ms  p99 %7.2f ms  %5.0f us CPU  errors %s",
          result.perSecond(),
          millis(result.p50()),
          millis(result.p99()),
          cpu,
          result.errors());
    }
  }

  Rig(Path parent, String launcher) throws IOException {
    this.folder = Files.createTempDirectory(parent.toAbsolutePath(), "benchmark");
    this.launcher = launcher;
  }

  static double millis(Duration time) {
    return (double) time.toNanos() / 1e6;
  }

  Fleet fleet(int size) {
    var fleet = new Fleet(folder.resolve("fleet"), size);
    fleet.writeLists();
    return fleet;
  }

  Path list(String name) {
    return folder.resolve("fleet").resolve(name);
  }

  String listSetting() {
    return "logLists: ['" + list(Fleet.NETWORK_LIST) + "']\n";
  }

  /** Starts a node. One that has run before under this name keeps its store. */
  Server node(String name, String settings, String javaOptions) throws Exception {
    return node(launcher, name, settings, javaOptions);
  }

  private Server node(String launcher, String name, String settings, String javaOptions)
      throws Exception {
    Path home = init(launcher, name);
    int port = Ports.free();
    Path config =
        Files.writeString(
            home.resolve("onlooker.yaml"),
            "name: %s\nlisten: 127.0.0.1:%d\ndata: data\n%s".formatted(name, port, settings));
    var keys = new ArrayList<NoteKey>();
    Server node =
        Server.start(
            name,
            List.of("env", "JAVA_OPTS=" + javaOptions, launcher, "run", "--config", config),
            home.resolve("log"),
            port,
            "/readyz",
            keys);
    for (JsonNode key : Json.array(Json.parse(node.get("/v1/witness")), "keys")) {
      keys.add(NoteKey.parse(key.asText()));
    }
    return node;
  }

  /** Makes a node's folder ahead of its start, and returns it. */
  Path init(String name) throws Exception {
    return init(launcher, name);
  }

  private Path init(String launcher, String name) throws Exception {
    Path home = folder.resolve(name);
    if (Files.notExists(home)) {
      // An earlier release opens only a store of its own making.
      Server.spawn(List.of(launcher, "init", home, "--name", name), folder.resolve("init.log"))
          .waitFor();
    }
    return home;
  }

  /** Starts nodes that gossip with each other. */
  List<Server> cluster(String name, int size, String settings) throws Exception {
    return cluster(launcher, name, size, settings);
  }

  /** The same from another checkout's launcher. */
  List<Server> cluster(String launcher, String name, int size, String settings) throws Exception {
    List<String> members =
        Stream.generate(() -> "'127.0.0.1:" + Ports.free() + "'").limit(size).toList();
    var nodes = new ArrayList<Server>();
    for (String member : members) {
      nodes.add(
          node(
              launcher,
              name + "-" + nodes.size(),
              settings + "cluster: { listen: " + member + ", members: " + members + " }\n",
              ""));
    }
    for (int tries = 0; nodes.get(0).metric("onlooker_cluster_members ") < size; tries++) {
      if (tries == 600) {
        throw new IOException("the cluster did not form");
      }
      Thread.sleep(100);
    }
    return nodes;
  }

  /** Takes a server through its logs' first heads, and runs it until its code is compiled. */
  Bench warm(Server server, Fleet fleet, int seconds) {
    var bench = new Bench(vertx, server.url(), fleet, server.keys());
    bench.introduce();
    long until = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
    while (System.nanoTime() - until < 0) {
      measure(server, bench, Load.flatOut(CONNECTIONS, 5000));
    }
    return bench;
  }

  static Measured measure(Server server, Bench bench, Load load) {
    bench.sign(load);
    Duration before = server.cpu();
    Result result = bench.run(load);
    return new Measured(
        result, (double) server.cpu().minus(before).toNanos() / 1e3 / result.cosigned());
  }

  /** Runs flat out for about this long. */
  static Measured flatOut(Server server, Bench bench, int connections, int seconds) {
    double rate = measure(server, bench, Load.flatOut(connections, 1000)).result.perSecond();
    return measure(server, bench, Load.flatOut(connections, (int) (rate * seconds)));
  }

  static <T> T median(List<T> values, ToDoubleFunction<T> by) {
    return values.stream().sorted(Comparator.comparingDouble(by)).toList().get(values.size() / 2);
  }

  @Override
  public void close() throws IOException {
    vertx.close().await();
    PathUtils.deleteDirectory(folder);
  }
}
