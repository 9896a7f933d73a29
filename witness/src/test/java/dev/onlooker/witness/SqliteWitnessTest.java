package dev.onlooker.witness;

import dev.onlooker.witness.store.Postgres;
import java.nio.file.Path;
import java.util.Optional;

class SqliteWitnessTest extends WitnessContract {
  @Override
  Optional<Postgres> moveStore(Path folder) {
    return Optional.empty();
  }
}
