package dev.onlooker.witness;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.StoreMove;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.Optional;
import org.junit.jupiter.api.Test;

public class PostgresWitnessTest extends WitnessContract {
  private Postgres database;

  /** A schema of its own, which is quicker to make than a database. */
  public static Postgres empty() throws Exception {
    String server = System.getenv("ONLOOKER_TEST_POSTGRES");
    assumeTrue(server != null, "needs the URL of a PostgreSQL server in ONLOOKER_TEST_POSTGRES");
    String schema = "test" + Long.toHexString(new SecureRandom().nextLong());
    try (Connection connection = Postgres.parse(server).connect();
        Statement create = connection.createStatement()) {
      create.execute("CREATE SCHEMA " + schema);
    }
    return Postgres.parse(server + "?currentSchema=" + schema);
  }

  @Override
  Optional<Postgres> moveStore(Path folder) throws Exception {
    database = empty();
    StoreMove.run(folder, database);
    return Optional.of(database);
  }

  @Test
  void aMovedStoreLivesInExactlyOnePlace() throws Exception {
    data.close();
    Postgres second = empty();

    assertThatThrownBy(() -> DataFolder.open(folder)).hasMessageContaining("retired");
    assertThatThrownBy(() -> StoreMove.run(folder, second)).hasMessageContaining("moved already");
    assertThatThrownBy(() -> DataFolder.open(folder, Optional.of(second)))
        .hasMessageContaining("not the store of these keys");
    DataFolder.create(folder.resolve("other")).close();
    assertThatThrownBy(() -> StoreMove.run(folder.resolve("other"), database))
        .hasMessageContaining("already holds");
  }

  @Test
  void aMoveThatWasCutShortCanBeFinished() throws Exception {
    offer(left, 0, 6).get();
    String mark;
    try (Connection old = DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("store.db"));
        Statement query = old.createStatement()) {
      mark = query.executeQuery("SELECT store_id FROM identity").getString(1);
    }
    data.database()
        .write(
            sql ->
                sql.update("UPDATE identity SET store_id = ?", mark.replace("moved", "arriving")))
        .get();
    data.close();
    assertThatThrownBy(() -> DataFolder.open(folder, Optional.of(database)))
        .isInstanceOf(StoreException.class);

    assertThat(StoreMove.run(folder, database)).isEqualTo(1);
    DataFolder.open(folder, Optional.of(database)).close();
  }
}
