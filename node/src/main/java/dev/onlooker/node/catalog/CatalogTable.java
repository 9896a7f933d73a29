package dev.onlooker.node.catalog;

import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.store.Database;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;

/** The logs that were added or disabled while a node ran. Every method blocks. */
final class CatalogTable {
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              "CREATE TABLE added_logs (seq INTEGER PRIMARY KEY, origin TEXT NOT NULL UNIQUE,"
                  + " source TEXT NOT NULL, settings TEXT NOT NULL) STRICT",
              "CREATE TABLE disabled_logs (origin TEXT PRIMARY KEY) STRICT",
              "CREATE TABLE catalog_revision (revision INTEGER NOT NULL) STRICT",
              "INSERT INTO catalog_revision VALUES (0)"),
          // Each list gets entries of its own, so that several can speak of one log.
          List.of(
              "CREATE TABLE listed_logs (origin TEXT NOT NULL, source TEXT NOT NULL, settings TEXT"
                  + " NOT NULL, PRIMARY KEY (source, origin)) STRICT",
              "INSERT INTO listed_logs SELECT origin, source, settings FROM added_logs WHERE source"
                  + " <> 'admin'",
              "DELETE FROM added_logs WHERE source <> 'admin'",
              "CREATE TABLE list_dates (source TEXT PRIMARY KEY, published_at INTEGER NOT NULL,"
                  + " met_at INTEGER NOT NULL) STRICT"));

  private static final String PUT =
      """
      INSERT INTO added_logs VALUES ((SELECT coalesce(max(seq), 0) + 1 FROM added_logs), ?1, ?2, ?3)
      ON CONFLICT (origin) DO UPDATE SET source = ?2, settings = ?3\
      """;

  private static final String PUT_LISTED =
      "INSERT INTO listed_logs VALUES (?1, ?2, ?3) ON CONFLICT (source, origin) DO UPDATE SET"
          + " settings = ?3";
  private static final String REVISE = "UPDATE catalog_revision SET revision = revision + 1";

  private final Database database;

  CatalogTable(Database database) {
    this.database = database;
    database.migrate("catalog", SCHEMA);
  }

  /** Goes up with every change, by any replica. */
  long revision() {
    return Database.await(
            database.read(
                sql -> sql.all("SELECT revision FROM catalog_revision", row -> row.getLong(1))))
        .get(0);
  }

  /** The operator's logs, oldest first, and then the lists'. */
  List<AddedLog> added() {
    return Stream.of(
            "SELECT source, settings FROM added_logs ORDER BY seq",
            "SELECT source, settings FROM listed_logs ORDER BY source, origin")
        .flatMap(
            query ->
                Database.await(database.read(sql -> sql.all(query, CatalogTable::read))).stream())
        .toList();
  }

  private static AddedLog read(ResultSet row) throws SQLException {
    return new AddedLog(
        row.getString(1).intern(), LogConfig.fromJson("the store", row.getString(2)));
  }

  List<String> disabled() {
    return Database.await(
        database.read(sql -> sql.all("SELECT origin FROM disabled_logs", row -> row.getString(1))));
  }

  /** In batches, so that a long list does not hold up the heads that wait for a commit. */
  void put(List<AddedLog> logs) {
    int batch = 500;
    for (int from = 0; from < logs.size(); from += batch) {
      List<AddedLog> some = logs.subList(from, Math.min(logs.size(), from + batch));
      Database.await(
          database.write(
              sql -> {
                for (AddedLog log : some) {
                  sql.update(
                      log.isByOperator() ? PUT : PUT_LISTED,
                      log.config().origin(),
                      log.source(),
                      log.config().toJson().toString());
                }
                return sql.update(REVISE);
              }));
    }
  }

  void setDisabled(String origin, boolean disabled) {
    String change =
        disabled
            ? "INSERT INTO disabled_logs VALUES (?) ON CONFLICT DO NOTHING"
            : "DELETE FROM disabled_logs WHERE origin = ?";
    Database.await(database.write(sql -> sql.update(change, origin) + sql.update(REVISE)));
  }
}
