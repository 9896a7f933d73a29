package dev.onlooker.node.catalog;

import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.store.Database;
import java.util.List;

/** The logs that were added or disabled while a node ran. Every method blocks. */
final class CatalogTable {
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              "CREATE TABLE added_logs (seq INTEGER PRIMARY KEY, origin TEXT NOT NULL UNIQUE,"
                  + " source TEXT NOT NULL, settings TEXT NOT NULL) STRICT",
              "CREATE TABLE disabled_logs (origin TEXT PRIMARY KEY) STRICT",
              "CREATE TABLE catalog_revision (revision INTEGER NOT NULL) STRICT",
              "INSERT INTO catalog_revision VALUES (0)"));

  private static final String PUT =
      """
      INSERT INTO added_logs VALUES ((SELECT coalesce(max(seq), 0) + 1 FROM added_logs), ?1, ?2, ?3)
      ON CONFLICT (origin) DO UPDATE SET source = ?2, settings = ?3\
      """;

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

  List<AddedLog> added() {
    return Database.await(
        database.read(
            sql ->
                sql.all(
                    "SELECT source, settings FROM added_logs ORDER BY seq",
                    row ->
                        new AddedLog(
                            row.getString(1).intern(),
                            LogConfig.fromJson("the store", row.getString(2))))));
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
                      PUT, log.config().origin(), log.source(), log.config().toJson().toString());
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
