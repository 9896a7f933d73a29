package dev.onlooker.node.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The rate of this checkout over another's, each with a second member to gossip with. They take
 * turns, and each round's ratio counts, since a shared machine's speed drifts.
 */
final class AgainstAnother {
  private static final int ROUNDS = 15;
  private static final int SECONDS = 5;

  private AgainstAnother() {}

  static void run(Rig rig, Map<String, String> options) throws Exception {
    String other = options.get("--other");
    if (other == null) {
      System.err.println("give the other checkout's launcher with --other");
      return;
    }
    Fleet fleet = rig.fleet(Rig.LOGS);
    String settings =
        rig.listSetting()
            + "retention: { heads: "
            + options.getOrDefault("--heads", "30d")
            + " }\n";
    List<Server> ours = rig.cluster("this", 2, settings);
    List<Server> theirs = rig.cluster(other, "other", 2, settings);
    List<Server> servers = List.of(ours.get(0), theirs.get(0));
    List<Bench> benches = servers.stream().map(server -> rig.warm(server, fleet, 45)).toList();
    var ratios = new ArrayList<Double>();
    for (int round = 0; round < ROUNDS; round++) {
      double[] rates = new double[2];
      for (int turn = 0; turn < 2; turn++) {
        int i = (round + turn) % 2;
        // Gossip goes on for two seconds after a run, which the other must not pay for.
        Thread.sleep(2500);
        Rig.Measured run = Rig.flatOut(servers.get(i), benches.get(i), Rig.CONNECTIONS, SECONDS);
        System.out.printf("  %-8s %s%n", servers.get(i).name(), run);
        rates[i] = run.result().perSecond();
      }
      ratios.add(rates[0] / rates[1]);
    }
    ratios.sort(null);
    System.out.printf(
        "this checkout has %.2f times the other's rate (%.2f to %.2f)%n",
        ratios.get(ROUNDS / 2), ratios.get(0), ratios.get(ROUNDS - 1));
    Stream.concat(ours.stream(), theirs.stream()).forEach(Server::close);
  }
}
