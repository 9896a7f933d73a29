package dev.onlooker.monitor.fork;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.StoreMove;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code -Dsimulation.seeds} and {@code -Dsimulation.first} choose the run. A seed fixes all. */
class SimulationTest {
  private static final long FIRST = Long.getLong("simulation.first", 0);
  private static final long SEEDS = Long.getLong("simulation.seeds", 400);
  private static final SimulatedDisk.Maker IN_MEMORY =
      (node, history) -> SimulatedDisk.inMemory(history);

  private static Map<SimulationJudge.Outcome, Integer> run(long seeds, SimulatedDisk.Maker disks) {
    var outcomes = new TreeMap<SimulationJudge.Outcome, Integer>();
    var failures = new ArrayList<String>();
    for (long seed = FIRST; seed < FIRST + seeds && failures.size() < 20; seed++) {
      try {
        var world = new Simulation(seed, Simulation.Fault.NONE, disks);
        outcomes.merge(new SimulationJudge(world).run(), 1, Integer::sum);
      } catch (AssertionError broken) {
        failures.add(
            "seed " + seed + ": " + broken.getMessage().lines().findFirst().orElse("") + "\n");
      }
    }
    assertThat(failures).isEmpty();
    return outcomes;
  }

  @Test
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void everyProvableForkIsReportedNoHonestLogIsAccusedAndAllFallsQuiet() {
    Map<SimulationJudge.Outcome, Integer> outcomes = run(SEEDS, IN_MEMORY);

    System.out.printf("%,d seeds from %d: %s%n", SEEDS, FIRST, outcomes);
    if (SEEDS >= 400) {
      assertThat(outcomes).containsOnlyKeys(SimulationJudge.Outcome.values());
    }
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "NONE")
  void aPlantedFaultIsCaught(Simulation.Fault fault) {
    assertThat(LongStream.range(0, 4000).filter(seed -> breaks(seed, fault)).findFirst())
        .isPresent();
  }

  private static boolean breaks(long seed, Simulation.Fault fault) {
    var world = new Simulation(seed, fault, IN_MEMORY);
    // Worlds with a log to ask are the slow ones, and only these two faults need one.
    boolean needsAsking =
        fault == Simulation.Fault.A_RESTART_ENDS_THE_SEARCH
            || fault == Simulation.Fault.FORGETS_WHAT_IT_HAS_SETTLED;
    if (world.nodes.stream().anyMatch(node -> node.polls) != needsAsking) {
      return false;
    }
    try {
      new SimulationJudge(world).run();
      return false;
    } catch (AssertionError broken) {
      System.out.printf(
          "%s, seed %d: %s%n", fault, seed, broken.getMessage().lines().findFirst().orElse(""));
      return true;
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theSameHoldsOnTheRealTables(boolean postgres, @TempDir Path temp) throws Exception {
    var folders = new ArrayList<DataFolder>();
    try {
      for (int i = 0; i < 4; i++) {
        folders.add(folder(temp.resolve("node" + i), postgres));
      }
      assertThat(
              run(
                  Long.getLong("simulation.storedSeeds", postgres ? 5 : 10),
                  (node, history) -> SimulatedDisk.in(folders.get(node).database(), history)))
          .containsKey(SimulationJudge.Outcome.PROVABLE_FROM_THE_STORES);
    } finally {
      folders.forEach(DataFolder::close);
    }
  }

  private static DataFolder folder(Path data, boolean postgres) throws Exception {
    String server = System.getenv("ONLOOKER_TEST_POSTGRES");
    assumeTrue(
        !postgres || server != null,
        "needs the URL of a PostgreSQL server in ONLOOKER_TEST_POSTGRES");
    DataFolder.create(data).close();
    if (!postgres) {
      return DataFolder.open(data);
    }
    String name = "node" + UUID.randomUUID().toString().replace("-", "");
    try (var connection = new Postgres(URI.create(server)).connect();
        var statement = connection.createStatement()) {
      statement.execute("CREATE SCHEMA " + name);
    }
    var database = new Postgres(URI.create(server + "?currentSchema=" + name));
    StoreMove.run(data, database);
    return DataFolder.open(data, Optional.of(database));
  }
}
