package dev.onlooker.monitor.fork;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.History;
import dev.onlooker.witness.store.SqlHeadStore;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * What outlives a simulated node: the detector's store, and the way that the witness adds to it.
 */
record SimulatedDisk(StepStore store, Commit commit) {
  static final int STEPS_WITH_NO_HISTORY = 4;

  interface Commit {
    void cosigned(Log log, TreeState before, List<Hash> proof, Step head);
  }

  interface Maker {
    SimulatedDisk make(int node, boolean history);
  }

  static SimulatedDisk inMemory(boolean history) {
    var store = new MemoryStepStore(history ? Integer.MAX_VALUE : STEPS_WITH_NO_HISTORY);
    return new SimulatedDisk(
        store, (log, before, proof, head) -> store.cosigned(log.origin(), head, proof));
  }

  /** The product's own tables, emptied. */
  static SimulatedDisk in(Database database, boolean history) {
    var heads =
        new SqlHeadStore(database, 8, Optional.of(new History(database)).filter(kept -> history));
    var store = new SqlStepStore(database, "node");
    Database.await(
        database.write(
            sql -> {
              for (String table :
                  List.of("heads", "history", "recent_steps", "held_steps", "forks")) {
                sql.update("DELETE FROM " + table);
              }
              return true;
            }));
    return new SimulatedDisk(
        store,
        (log, before, proof, head) -> {
          var next =
              new CosignedHead(
                  log.origin(), log.format(), head.head(), head.signed(), List.of(), Instant.EPOCH);
          if (!Database.await(heads.replace(Standing.at(before), next, proof))) {
            throw new AssertionError("the store refused " + head);
          }
        });
  }
}
