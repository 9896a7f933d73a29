package dev.onlooker.node.bench;

import dev.onlooker.node.Home;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.StoreMove;
import java.io.IOException;
import java.net.URI;

/** What one node costs, from idle to 400,000 logs, and with each way to sign and to store. */
record Sizes(Rig rig) {
  private static final int WARM_SECONDS = 30;
  private static final int MANY = 400_000;

  void idle() throws Exception {
    rig.fleet(100);
    for (int run = 0; run < 5; run++) {
      try (Server node = rig.node("idle", rig.listSetting(), "")) {
        Thread.sleep(10_000);
        System.out.printf(
            "100 logs: ready in %.2f s, %d MB resident 10 s later%n",
            seconds(node), node.resident());
      }
    }
  }

  /** The small node is timed before and after the large one, since the machine's speed drifts. */
  void many() throws Exception {
    for (int logs : new int[] {100_000, 200_000}) {
      rig.fleet(logs);
      startTwice(logs).close();
    }
    Fleet small = rig.fleet(Rig.LOGS);
    try (Server few = startTwice(Rig.LOGS)) {
      Bench onFew = rig.warm(few, small, WARM_SECONDS);
      Fleet large = rig.fleet(MANY);
      try (Server many = startTwice(MANY)) {
        Bench onMany = rig.warm(many, large, WARM_SECONDS);
        double before = rateOf(few, onFew, MANY / 2);
        // Every log is cosigned once, so that no cache can hide their number.
        double rate = rateOf(many, onMany, MANY);
        double after = rateOf(few, onFew, MANY / 2);
        System.out.printf(
            "400,000 logs run at %.0f%% of the rate of 1,000%n",
            100 * rate / ((before + after) / 2));
      }
    }
  }

  private Server startTwice(int logs) throws Exception {
    Server first = rig.node("n" + logs, rig.listSetting(), "-Xmx512m");
    first.close();
    Server again = rig.node("n" + logs, rig.listSetting(), "-Xmx512m");
    System.out.printf(
        "%,d logs: ready in %.1f s the first time, then in %.1f s%n",
        logs, seconds(first), seconds(again));
    return again;
  }

  private static double rateOf(Server node, Bench bench, int requests) throws IOException {
    Rig.Measured run = Rig.measure(node, bench, Load.flatOut(Rig.CONNECTIONS, requests));
    System.out.printf("%-8s %s, %d MB resident%n", node.name(), run, node.resident());
    return run.result().perSecond();
  }

  /** {@code postgres} is the URL of an empty database, or null. */
  void variants(String postgres) throws Exception {
    Fleet fleet = rig.fleet(Rig.LOGS);
    variant("ed25519", fleet, "", "");
    variant("ml-dsa-44", fleet, "cosign: [ml-dsa-44]\n", "");
    variant("bouncycastle", fleet, "", "-Donlooker.crypto=bouncycastle");
    if (postgres == null) {
      System.out.println(
          "PostgreSQL is left out: give the URL of an empty database with --postgres");
      return;
    }
    Home.create(rig.folder.resolve("postgresql"), "postgresql", "");
    StoreMove.run(rig.folder.resolve("postgresql/data"), new Postgres(URI.create(postgres)));
    variant("postgresql", fleet, "store: " + postgres + "\n", "");
  }

  private void variant(String name, Fleet fleet, String settings, String javaOptions)
      throws Exception {
    try (Server node = rig.node(name, rig.listSetting() + settings, javaOptions)) {
      System.out.printf(
          "%-13s %s%n",
          name, Rig.flatOut(node, rig.warm(node, fleet, WARM_SECONDS), Rig.CONNECTIONS, 10));
    }
  }

  private static double seconds(Server node) {
    return Rig.millis(node.startUp()) / 1000;
  }
}
