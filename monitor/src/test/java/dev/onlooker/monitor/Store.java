package dev.onlooker.monitor;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.StoreMove;
import java.net.URI;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Optional;
import java.util.UUID;

/** The two kinds of store. A test on PostgreSQL skips if there is no server. */
public enum Store {
  SQLITE,
  POSTGRES;

  /** A new data folder, whose store is of this kind and empty. */
  public DataFolder create(Path folder) throws SQLException {
    if (this == SQLITE) {
      return DataFolder.create(folder);
    }
    String server = System.getenv("ONLOOKER_TEST_POSTGRES");
    assumeTrue(server != null, "needs the URL of a PostgreSQL server in ONLOOKER_TEST_POSTGRES");
    String schema = "monitor" + UUID.randomUUID().toString().replace("-", "");
    try (var connection = new Postgres(URI.create(server)).connect();
        var statement = connection.createStatement()) {
      statement.execute("CREATE SCHEMA " + schema);
    }
    var database = new Postgres(URI.create(server + "?currentSchema=" + schema));
    DataFolder.create(folder).close();
    StoreMove.run(folder, database);
    return DataFolder.open(folder, Optional.of(database));
  }
}
