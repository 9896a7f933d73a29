package dev.onlooker.node;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.witness.store.Postgres;
import java.net.URI;
import java.sql.Connection;
import java.util.UUID;

/** The PostgreSQL server that {@code .ci/run} starts. */
public final class Databases {
  private Databases() {}

  /** The URL of a new, empty schema. */
  public static URI empty() throws Exception {
    String server = System.getenv("ONLOOKER_TEST_POSTGRES");
    assumeTrue(server != null, "needs the URL of a PostgreSQL server in ONLOOKER_TEST_POSTGRES");
    String schema = "node" + UUID.randomUUID().toString().replace("-", "");
    try (Connection connection = Postgres.parse(server).connect()) {
      connection.prepareCall("CREATE SCHEMA " + schema).execute();
    }
    return URI.create(server + "?currentSchema=" + schema);
  }
}
