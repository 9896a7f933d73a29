package dev.onlooker.witness.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.StoreWait;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A store that release 0.1 left in the middle of a recovery. */
class FirstSchemaTest {
  @TempDir Path folder;

  @Test
  void itsDebtAndItsMarkStillHold() throws Exception {
    Hash root = Hash.leaf("owed".getBytes(UTF_8));
    new KeyFile("id", OwnKey.ofEveryKind(List.of())).write(folder.resolve(DataFolder.KEYS));
    try (Database old = Database.open(new Sqlite(Files.createFile(folder.resolve("store.db"))))) {
      old.migrate("identity", StoreIdentity.SCHEMA);
      StoreIdentity.set(old, "id");
      old.migrate("heads", HeadTable.SCHEMA.subList(0, 2));
      old.write(
              sql ->
                  sql.update("INSERT INTO debts VALUES ('log', 9, ?1, 12, ?1)", root.toArray())
                      + sql.update("INSERT INTO pauses VALUES (1800000000)"))
          .get();
    }

    try (DataFolder data = DataFolder.open(folder)) {
      Standing standing = new SqlHeadStore(data.database(), 1).standing("log").get();
      Recovery.Facts facts =
          data.waits().facts(new WaitStore.Parties(Set.of("a peer"), Set.of()), Set.of());

      assertThat(standing.debt())
          .contains(new Standing.Debt(new TreeState(9, root), new TreeState(12, root)));
      assertThat(standing.paused()).isTrue();
      assertThat(facts.openWait().map(StoreWait::reason)).contains(StoreWait.Reason.RESTORED);
      assertThat(Recovery.stateOf(facts, true)).isEqualTo(Recovery.State.WAITING);
    }
  }
}
