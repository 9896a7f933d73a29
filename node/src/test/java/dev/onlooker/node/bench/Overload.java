package dev.onlooker.node.bench;

import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;

/**
 * Five times what a node can take. So that the load can share the node's machine, the node is made
 * slow: it has no optimizing compiler, verifies with BouncyCastle, and signs with both kinds of
 * key.
 */
final class Overload {
  private static final int CONNECTIONS = 5000;
  private static final int SECONDS = 10;

  private Overload() {}

  static void run(Rig rig) throws Exception {
    Fleet fleet = rig.fleet(CONNECTIONS + 1000);
    try (Server node =
        rig.node(
            "overloaded",
            rig.listSetting() + "cosign: [ed25519, ml-dsa-44]\n",
            "-Xmx256m -XX:TieredStopAtLevel=1 -Donlooker.crypto=bouncycastle")) {
      Bench bench = rig.warm(node, fleet, 0);
      Rig.Measured before = Rig.flatOut(node, bench, Rig.CONNECTIONS, 5);
      System.out.printf("before    %s, %d MB resident%n", before, node.resident());
      double offered = 5 * before.result().perSecond();
      for (int round = 0; round < 3; round++) {
        var load = new Load(CONNECTIONS, (int) (offered * SECONDS), OptionalDouble.of(offered));
        bench.sign(load);
        CompletableFuture<Result> flood =
            CompletableFuture.supplyAsync(() -> bench.run(load), task -> new Thread(task).start());
        long slowest = 0;
        while (!flood.isDone()) {
          long asked = System.nanoTime();
          node.get("/healthz");
          slowest = Math.max(slowest, System.nanoTime() - asked);
          Thread.sleep(100);
        }
        Result result = flood.join();
        System.out.printf(
            "5 times that for %d s, answered in %.1f s: %,.0f/s cosigned, refused %s, /healthz in"
                + " %d ms at worst, %d MB resident%n",
            SECONDS,
            Rig.millis(result.took()) / 1000,
            result.perSecond(),
            result.errors(),
            slowest / 1_000_000,
            node.resident());
      }
      System.out.printf(
          "after     %s, %d MB resident%n",
          Rig.flatOut(node, bench, Rig.CONNECTIONS, 5), node.resident());
    }
  }
}
