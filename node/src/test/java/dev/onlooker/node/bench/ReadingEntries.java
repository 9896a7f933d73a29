package dev.onlooker.node.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Ports;
import dev.onlooker.node.bench.EntriesInput.Served;
import dev.onlooker.node.interop.CertSpotter;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;

/**
 * What it costs to read a static CT log: for {@code scan}, a node and Cert Spotter. A run counts
 * only if it verifies the whole log and finds exactly the planted certificates. Linux only.
 */
final class ReadingEntries {
  private static final String HEAP = "-Xmx256m";

  /** Cert Spotter tries each item in turn, so with the long list it gets a log of its own. */
  private static final int SHORT_LOG = 25_600;

  private static final int PUSHES_A_SECOND = 100;

  private final Rig rig;
  private final Path certSpotter;
  private final EntriesInput input;
  private int nodes;

  /** In seconds, from a process's start to its end. */
  private record Cost(double cpu, double elapsed) {}

  /** A node's admin listener, which alone says what it reads and finds. */
  private record Admin(Path home, int port) {
    String setting() {
      return "admin: { listen: '127.0.0.1:" + port + "' }\n";
    }

    long position(Served log) throws Exception {
      return get("/v1/logs/" + Log.idOf(log.made().origin())).at("/entries/position").asLong();
    }

    JsonNode get(String path) throws Exception {
      String token = Files.readString(home.resolve("data/admin.token")).strip();
      var request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path));
      return Json.parse(Server.send(request.header("Authorization", "Bearer " + token)).body());
    }
  }

  private ReadingEntries(Rig rig, Map<String, String> options) throws Exception {
    this.rig = rig;
    Path programs = Path.of(options.getOrDefault("--go", "node/target/go")).toAbsolutePath();
    certSpotter = programs.resolve("certspotter");
    if (Files.notExists(certSpotter)) {
      throw new IOException("build the Go programs first: node/src/test/go/install " + programs);
    }
    Path tiles =
        Path.of(options.getOrDefault("--tiles", "../shared/vectors/entries/navigli2025h2"));
    input = new EntriesInput(rig.folder, programs.resolve("peers"), tiles);
  }

  static void run(Rig rig, Map<String, String> options) throws Exception {
    var benchmark = new ReadingEntries(rig, options);
    int size = Integer.parseInt(options.getOrDefault("--size", "1000192"));
    int rounds = Integer.parseInt(options.getOrDefault("--rounds", "3"));
    for (String part : options.getOrDefault("--parts", "rate,list,scale,latency").split(",", -1)) {
      switch (part) {
        case "rate" -> benchmark.rate(size, rounds);
        case "list" -> benchmark.certSpotterWithTheLongList();
        case "scale" -> benchmark.scale(size);
        case "latency" -> benchmark.latency(10 * size);
        default ->
            throw new IllegalArgumentException("the parts are rate, list, scale and latency");
      }
    }
  }

  private void rate(int size, int rounds) throws Exception {
    try (Served log = input.serve(size)) {
      // The server compresses each tile when it is first asked for.
      scan(log, input.oneItem);
      var runs = new LinkedHashMap<String, Callable<Cost>>();
      runs.put("Cert Spotter, 1 item", () -> spot(log, input.oneItem));
      runs.put("scan, 1 item", () -> scan(log, input.oneItem));
      runs.put("scan, 100,000 items", () -> scan(log, input.manyItems));
      runs.put("node, 1 item", () -> node(log, input.oneItem));
      runs.put("node, 100,000 items", () -> node(log, input.manyItems));
      var costs = new LinkedHashMap<String, List<Cost>>();
      for (int round = 1; round <= rounds; round++) {
        System.out.printf("Round %d%n", round);
        for (var run : runs.entrySet()) {
          Cost cost = print(run.getKey(), log, run.getValue().call());
          costs.computeIfAbsent(run.getKey(), name -> new ArrayList<>()).add(cost);
        }
      }
      System.out.println("Medians");
      var cpu = new LinkedHashMap<String, Double>();
      costs.forEach(
          (name, all) -> cpu.put(name, print(name, log, Rig.median(all, Cost::cpu)).cpu()));
      for (String ours : List.of("scan", "node")) {
        double one = cpu.get(ours + ", 1 item");
        System.out.printf(
            "%s: %.2f times Cert Spotter's rate; %.2f times its own CPU with 100,000 items%n",
            ours, cpu.get("Cert Spotter, 1 item") / one, cpu.get(ours + ", 100,000 items") / one);
      }
    }
  }

  private void certSpotterWithTheLongList() throws Exception {
    try (Served log = input.serve(SHORT_LOG)) {
      print("Cert Spotter, 100,000 items", log, spot(log, input.manyItems));
    }
  }

  private void scale(int size) throws Exception {
    for (int each : new int[] {size, 10 * size}) {
      try (Served log = input.serve(each)) {
        print("scan, 1 item", log, scan(log, input.oneItem));
        print("node, 1 item", log, node(log, input.oneItem));
      }
    }
  }

  /** Pushes to a node that is reading, and to the same node with nothing to read. */
  private void latency(int size) throws Exception {
    Fleet fleet = rig.fleet(Rig.LOGS);
    try (Served log = input.serve(size)) {
      for (String entries : List.of("off", "all")) {
        var admin = new Admin(rig.init("pushed-" + entries), Ports.free());
        String settings =
            rig.listSetting()
                + admin.setting()
                + settings(log, input.oneItem, entries, ", poll: 1s");
        try (Server node = rig.node("pushed-" + entries, settings, HEAP)) {
          Bench bench = rig.warm(node, fleet, 15);
          log.longestGapBetweenPolls();
          long before = admin.position(log);
          long started = System.nanoTime();
          var load = new Load(16, 20 * PUSHES_A_SECOND, OptionalDouble.of(PUSHES_A_SECOND));
          Result result = Rig.measure(node, bench, load).result();
          System.out.printf(
              "entries: %s, %d pushes a second: p50 %.1f ms, p99 %.1f ms, errors %s; polls at most"
                  + " %d ms apart; %,.0f entries read a second; %d MB resident%n",
              entries,
              PUSHES_A_SECOND,
              Rig.millis(result.p50()),
              Rig.millis(result.p99()),
              result.errors(),
              log.longestGapBetweenPolls(),
              (admin.position(log) - before) * 1e9 / (double) (System.nanoTime() - started),
              node.resident());
          if (admin.position(log) == size) {
            throw new IOException("the node ran out of entries to read; raise --size");
          }
        }
      }
    }
  }

  private Cost spot(Served log, Path list) throws Exception {
    Path output = rig.folder.resolve("certspotter.log");
    List<Object> command =
        CertSpotter.command(certSpotter, rig.folder, log.made().url(), log.made().key(), list);
    return measure(
        log,
        () -> {
          Process process = Server.spawn(command, output);
          while (!Files.readString(output, ISO_8859_1).contains(CertSpotter.verified(log.size()))) {
            pause(process, output);
          }
          process.destroy();
          process.waitFor();
          return CertSpotter.reports(Files.readString(output)).keySet();
        });
  }

  private Cost scan(Served log, Path list) throws Exception {
    Path output = rig.folder.resolve("scan.log");
    List<Object> command =
        List.of(
            "env",
            "JAVA_OPTS=" + HEAP,
            rig.launcher,
            "scan",
            "--origin",
            log.made().origin(),
            "--key",
            log.made().key(),
            "--type",
            "static-ct",
            "--url",
            log.made().url(),
            "--watchlist",
            list,
            "--json");
    return measure(
        log,
        () -> {
          if (Server.spawn(command, output).waitFor() != 0) {
            throw new IOException("scan failed: " + Files.readString(output));
          }
          var found = new ArrayList<Long>();
          for (String line : Files.readAllLines(output)) {
            if (line.startsWith("{")) {
              found.add(Json.parse(line).path("index").asLong());
            }
          }
          return found;
        });
  }

  private Cost node(Served log, Path list) throws Exception {
    String name = "reader-" + nodes++;
    Path home = rig.init(name);
    var admin = new Admin(home, Ports.free());
    String settings = admin.setting() + settings(log, list, "all", "");
    return measure(
        log,
        () -> {
          try (Server node = rig.node(name, settings, HEAP)) {
            while (admin.position(log) < log.size()) {
              pause(node.process(), home.resolve("log"));
            }
            return Json.array(admin.get("/v1/matches?limit=1000"), "matches")
                .valueStream()
                .map(match -> match.path("index").asLong())
                .toList();
          }
        });
  }

  private static String settings(Served log, Path list, String entries, String more) {
    return """
    watchlist: [{ file: '%s' }]
    logs: [{ origin: %s, key: '%s', type: static-ct, url: '%s', entries: '%s'%s }]
    """
        .formatted(list, log.made().origin(), log.made().key(), log.made().url(), entries, more);
  }

  private static void pause(Process process, Path output) throws IOException, InterruptedException {
    if (!process.isAlive()) {
      throw new IOException("it ended early: " + Files.readString(output));
    }
    Thread.sleep(500);
  }

  /** {@code run} starts a process, waits for its end, and gives the indexes that it found. */
  private static Cost measure(Served log, Callable<Collection<Long>> run) throws Exception {
    double before = cpuOfEndedChildren();
    long started = System.nanoTime();
    List<Long> found = run.call().stream().sorted().toList();
    if (!found.equals(log.planted())) {
      throw new IOException("it found " + found + ", and not " + log.planted());
    }
    return new Cost(cpuOfEndedChildren() - before, (double) (System.nanoTime() - started) / 1e9);
  }

  /**
   * cutime and cstime of proc(5), in seconds. The log's server is still running, so is not in it.
   */
  private static double cpuOfEndedChildren() throws IOException {
    String stat = Files.readString(Path.of("/proc/self/stat"));
    String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
    return (double) (Long.parseLong(fields[13]) + Long.parseLong(fields[14])) / 100;
  }

  private static Cost print(String name, Served log, Cost cost) {
    System.out.printf(
        "  %-28s %,11d entries  %6.1f s CPU  %6.1f s elapsed  %,8.0f a CPU-second%n",
        name, log.size(), cost.cpu(), cost.elapsed(), log.size() / cost.cpu());
    return cost;
  }
}
