package dev.onlooker.node.bench;

import dev.onlooker.witness.crypto.SigningKey;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Onlooker, with a second member to gossip with, against its peers. They take turns, in rounds. */
final class SideBySide {
  private static final int ROUNDS = 5;
  private static final int SECONDS = 5;

  private final Map<Server, Bench> benches = new LinkedHashMap<>();

  private SideBySide() {}

  static void run(Rig rig, Map<String, String> options) throws Exception {
    Fleet fleet = rig.fleet(Rig.LOGS);
    List<Server> usual = rig.cluster("onlooker", 2, rig.listSetting());
    // The peers keep only each log's latest head, and so can Onlooker.
    List<Server> lean =
        rig.cluster("no-history", 2, rig.listSetting() + "retention: { heads: none }\n");
    List<Server> ours = List.of(usual.get(0), lean.get(0));
    var servers = new ArrayList<>(ours);
    var rivals = new Rivals(rig);
    if (isGiven("litewitness", options)) {
      servers.add(rivals.litewitness(Path.of(options.get("--litewitness"))));
    }
    if (isGiven("omniwitness", options)) {
      // Its default is 1,000 connections to SQLite, which then contend for the lock.
      for (int connections : new int[] {1, 1000}) {
        servers.add(rivals.omniwitness(Path.of(options.get("--omniwitness")), connections));
      }
    }
    var race = new SideBySide();
    servers.forEach(
        server ->
            race.benches.put(server, rig.warm(server, fleet, ours.contains(server) ? 60 : 2)));
    race.compare(ours);
    System.out.printf(
        "the second member verified %,.0f heads%n",
        usual.get(1).metric("onlooker_gossip_received_total{outcome=\"verified\""));
    for (Server server : servers) {
      System.out.printf("%-17s %d MB resident%n", server.name(), server.resident());
    }
    Stream.of(servers, usual, lean).flatMap(List::stream).forEach(Server::close);
  }

  private static boolean isGiven(String peer, Map<String, String> options) {
    boolean given = Files.isExecutable(Path.of(options.getOrDefault("--" + peer, "no such file")));
    if (!given) {
      System.out.println(peer + " is left out: give its binary with --" + peer);
    }
    return given;
  }

  private void compare(List<Server> ours) throws Exception {
    // A shared machine's speed drifts, so the bare cost is taken between the runs.
    var bareRuns = new ArrayList<Double>();
    Map<Server, List<Rig.Measured>> top =
        rounds(
            "64 connections",
            (server, bench) -> {
              bareRuns.add(bareMicros());
              return Rig.flatOut(server, bench, Rig.CONNECTIONS, SECONDS);
            });
    double bare = Rig.median(bareRuns, micros -> micros);
    System.out.printf("one bare verify and sign: %.0f us%n", bare);
    for (Server server : ours) {
      double cpu = Rig.median(top.get(server), Rig.Measured::cpu).cpu();
      System.out.printf("%s: CPU is %.2f times that%n", server.name(), cpu / bare);
    }

    ToDoubleFunction<Server> rate =
        server -> Rig.median(top.get(server), run -> run.result().perSecond()).result().perSecond();
    Server rival =
        benches.keySet().stream()
            .filter(server -> !ours.contains(server))
            .max(Comparator.comparingDouble(rate))
            .orElse(null);
    if (rival == null) {
      return;
    }
    double theirs = rate.applyAsDouble(rival);
    ours.forEach(
        server ->
            System.out.printf(
                "%s: %.2f times the rate of %s%n",
                server.name(), rate.applyAsDouble(server) / theirs, rival.name()));
    benches.keySet().removeIf(server -> !server.equals(rival) && !ours.contains(server));
    var half =
        new Load(Rig.CONNECTIONS, (int) (theirs / 2 * 2 * SECONDS), OptionalDouble.of(theirs / 2));
    for (Load load : List.of(Load.flatOut(1, 4000), half)) {
      Map<Server, List<Rig.Measured>> runs =
          rounds(
              load.equals(half) ? "half that peer's rate" : "one connection",
              (server, bench) -> Rig.measure(server, bench, load));
      ours.forEach(
          server ->
              System.out.printf(
                  "%s: p99 is %.2f times that peer's%n",
                  server.name(), p99(runs.get(server)) / p99(runs.get(rival))));
    }
  }

  private static double p99(List<Rig.Measured> runs) {
    return Rig.median(
        runs.stream().map(run -> Rig.millis(run.result().p99())).toList(), p99 -> p99);
  }

  private Map<Server, List<Rig.Measured>> rounds(
      String title, BiFunction<Server, Bench, Rig.Measured> measure) {
    System.out.println(title);
    var all = new LinkedHashMap<Server, List<Rig.Measured>>();
    for (int round = 0; round < ROUNDS; round++) {
      benches.forEach(
          (server, bench) ->
              all.computeIfAbsent(server, key -> new ArrayList<>())
                  .add(measure.apply(server, bench)));
    }
    all.forEach(
        (server, runs) ->
            runs.forEach(run -> System.out.printf("  %-17s %s%n", server.name(), run)));
    return all;
  }

  /** The CPU time of the two operations that no witness can do without, once they are compiled. */
  private static double bareMicros() {
    SigningKey key = SigningKey.generate();
    byte[] message = new byte[100];
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    int count = 10_000;
    long before = threads.getCurrentThreadCpuTime();
    for (int i = 0; i < count; i++) {
      if (!key.publicKey().verify(message, key.sign(message))) {
        throw new IllegalStateException("a signature does not verify");
      }
    }
    return (double) (threads.getCurrentThreadCpuTime() - before) / 1e3 / count;
  }
}
