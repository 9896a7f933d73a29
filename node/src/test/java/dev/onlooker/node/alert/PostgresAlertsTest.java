package dev.onlooker.node.alert;

import dev.onlooker.node.Databases;
import dev.onlooker.witness.store.Postgres;
import java.util.Optional;

class PostgresAlertsTest extends AlertsTest {
  @Override
  Optional<Postgres> store() throws Exception {
    return Optional.of(new Postgres(Databases.empty()));
  }
}
