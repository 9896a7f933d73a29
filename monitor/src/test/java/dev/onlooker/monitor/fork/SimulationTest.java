package dev.onlooker.monitor.fork;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.Store;
import dev.onlooker.witness.store.DataFolder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** {@code -Dsimulation.seeds} and {@code -Dsimulation.first} choose the run. A seed fixes all. */
class SimulationTest {
  private static final long FIRST = Long.getLong("simulation.first", 0);

  /**
   * Half of all worlds take under 5 ms, but one in which a flood meets a log to ask takes seconds.
   */
  private static final boolean THOROUGH = Boolean.getBoolean("interop");

  private static final long SEEDS = Long.getLong("simulation.seeds", THOROUGH ? 400 : 20);
  private static final SimulatedDisk.Maker IN_MEMORY =
      (node, history) -> SimulatedDisk.inMemory(history);

  private static Map<SimulationJudge.Outcome, Integer> run(
      LongStream seeds, SimulatedDisk.Maker disks) {
    var outcomes = new TreeMap<SimulationJudge.Outcome, Integer>();
    var failures = new ArrayList<String>();
    for (var each = seeds.iterator(); each.hasNext() && failures.size() < 20; ) {
      long seed = each.nextLong();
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
    Map<SimulationJudge.Outcome, Integer> outcomes =
        run(LongStream.range(FIRST, FIRST + SEEDS), IN_MEMORY);

    System.out.printf("%,d seeds from %d: %s%n", SEEDS, FIRST, outcomes);
    if (SEEDS >= 400) {
      assertThat(outcomes).containsOnlyKeys(SimulationJudge.Outcome.values());
    }
  }

  /** Such a world is one in seventy, so a short run would have none. */
  @Test
  void aForkThatOnlyAskingTheLogCanProveIsReported() {
    assertThat(run(LongStream.of(140, 249, 375, 377), IN_MEMORY))
        .containsKey(SimulationJudge.Outcome.PROVABLE_BY_ASKING);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "NONE")
  void aPlantedFaultIsCaught(Simulation.Fault fault) {
    // A change to the detector can shift a world's chances. The search then prints a new seed.
    LongStream seeds = LongStream.concat(LongStream.of(fault.shownBy), LongStream.range(0, 4000));

    assertThat(seeds.anyMatch(seed -> breaks(seed, fault))).isTrue();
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
  @EnumSource
  void theSameHoldsOnTheRealTables(Store store, @TempDir Path temp) throws Exception {
    long seeds =
        Long.getLong("simulation.storedSeeds", !THOROUGH ? 3 : store == Store.SQLITE ? 10 : 5);
    var folders = new ArrayList<DataFolder>();
    try {
      for (int i = 0; i < 4; i++) {
        folders.add(store.create(temp.resolve("node" + i)));
      }
      assertThat(
              run(
                  LongStream.range(FIRST, FIRST + seeds),
                  (node, history) -> SimulatedDisk.in(folders.get(node).database(), history)))
          .containsKey(SimulationJudge.Outcome.PROVABLE_FROM_THE_STORES);
    } finally {
      folders.forEach(DataFolder::close);
    }
  }
}
