package dev.onlooker.witness.store;

import dev.onlooker.witness.PostgresWitnessTest;
import java.nio.file.Path;
import java.util.Optional;

class PostgresHistoryQuotaTest extends HistoryQuotaTest {
  @Override
  DataFolder newFolder(Path path) throws Exception {
    Postgres database = PostgresWitnessTest.empty();
    DataFolder.create(path).close();
    StoreMove.run(path, database);
    return DataFolder.open(path, Optional.of(database));
  }

  /** Its files shrink only at a vacuum. */
  @Override
  String sizeQuery() {
    return "SELECT sum(length(published)) FROM history";
  }
}
