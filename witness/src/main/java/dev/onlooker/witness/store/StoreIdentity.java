package dev.onlooker.witness.store;

import dev.onlooker.witness.StoreException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/** The row that ties a store to its keys. While a store is being moved, it says so instead. */
final class StoreIdentity {
  static final List<List<String>> SCHEMA =
      List.of(List.of("CREATE TABLE identity (store_id TEXT NOT NULL) STRICT"));
  static final String MOVED = "moved ";
  static final String ARRIVING = "arriving ";

  private StoreIdentity() {}

  static Optional<String> of(Database database) {
    return Database.await(
        database.read(
            sql -> {
              try (ResultSet tables =
                  sql.connection()
                      .getMetaData()
                      .getTables(null, sql.connection().getSchema(), "identity", null)) {
                if (!tables.next()) {
                  return Optional.empty();
                }
              }
              return sql.first("SELECT store_id FROM identity", row -> row.getString(1));
            }));
  }

  static void set(Database database, String id) {
    Database.await(database.write(sql -> set(sql, id)));
  }

  static int set(Sql sql, String id) throws SQLException {
    sql.update("DELETE FROM identity");
    return sql.update("INSERT INTO identity VALUES (?)", id);
  }

  /** Opens a store, if it is the one of the keys with {@code storeId}. */
  static Database open(Backend backend, String storeId) {
    Database database = Database.open(backend);
    try {
      if (backend instanceof Sqlite file) {
        file.requireWhole(database);
      }
      String found = of(database).orElse("");
      if (found.startsWith(MOVED)) {
        throw new StoreException(
            backend
                + " was moved to PostgreSQL and is retired; set \"store\" in the configuration");
      }
      if (!found.equals(storeId)) {
        throw new StoreException(
            backend
                + " is not the store of these keys; "
                + (backend.isShared()
                    ? "move their own store there with \"onlooker move-store\""
                    : "put their own store back, or start a new identity with \"onlooker init\""));
      }
      database.migrate("identity", SCHEMA);
      return database;
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }
}
