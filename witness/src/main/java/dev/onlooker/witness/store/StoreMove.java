package dev.onlooker.witness.store;

import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.wire.Internal;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.List;
import java.util.UUID;

/**
 * Moves a SQLite store into PostgreSQL. At no moment can both be opened: the copy is marked as
 * arriving, then the original as moved, and only then does the copy take the store's ID. A move
 * that is cut short can be run again.
 */
@Internal
public final class StoreMove {
  private static final int ROWS_AT_ONCE = 1000;

  private record Definition(String name, boolean isTable, String statement) {}

  private StoreMove() {}

  /** Returns the number of heads in the moved store. The node must be stopped. */
  public static long run(Path folder, Postgres target) {
    try {
      String storeId = DataFolder.readKeys(folder).storeId();
      FolderLock lock = FolderLock.acquire(folder);
      try (lock;
          Database from = Database.open(DataFolder.existingStore(folder));
          Database to = Database.open(target)) {
        String here = StoreIdentity.of(from).orElse("");
        String there = StoreIdentity.of(to).orElse("");
        if (here.equals(storeId)
            && (there.isEmpty() || there.startsWith(StoreIdentity.ARRIVING + storeId))) {
          String move = storeId + " " + UUID.randomUUID();
          copy(from, to, target, StoreIdentity.ARRIVING + move, !there.isEmpty());
          StoreIdentity.set(from, StoreIdentity.MOVED + move);
        } else if (!here.startsWith(StoreIdentity.MOVED)
            || !there.equals(here.replace(StoreIdentity.MOVED, StoreIdentity.ARRIVING))) {
          throw new StoreException(
              here.equals(storeId)
                  ? target + " already holds a witness's store; give an empty database"
                  : "the store in "
                      + folder
                      + " has been moved already, or is not that of its keys");
        }
        StoreIdentity.set(to, storeId);
        return Database.await(
                to.read(sql -> sql.all("SELECT count(*) FROM heads", row -> row.getLong(1))))
            .get(0);
      }
    } catch (IOException e) {
      throw new StoreException("cannot open " + folder + ": " + DurableFiles.reason(e), e);
    }
  }

  private static void copy(
      Database from, Database to, Postgres target, String mark, boolean again) {
    List<Definition> definitions =
        Database.await(
            from.read(
                sql ->
                    sql.all(
                        "SELECT name, type, sql FROM sqlite_schema WHERE sql IS NOT NULL AND name"
                            + " NOT LIKE 'sqlite%' ORDER BY type DESC",
                        row ->
                            new Definition(
                                row.getString(1),
                                row.getString(2).equals("table"),
                                row.getString(3)))));
    Database.await(
        to.write(
            sql -> {
              for (Definition definition : definitions) {
                if (again && definition.isTable) {
                  sql.script("DROP TABLE IF EXISTS " + definition.name);
                }
                sql.script(target.define(definition.statement));
                if (definition.isTable) {
                  copyRows(from, definition.name, sql.connection());
                }
              }
              return StoreIdentity.set(sql, mark);
            }));
  }

  private static void copyRows(Database from, String table, Connection target) {
    Database.await(
        from.read(
            sql -> {
              try (Statement query = sql.connection().createStatement();
                  ResultSet rows = query.executeQuery("SELECT * FROM " + table)) {
                int columns = rows.getMetaData().getColumnCount();
                try (PreparedStatement insert =
                    target.prepareStatement(
                        "INSERT INTO " + table + " VALUES (?" + ", ?".repeat(columns - 1) + ")")) {
                  for (int count = 1; rows.next(); count++) {
                    for (int column = 1; column <= columns; column++) {
                      insert.setObject(column, rows.getObject(column));
                    }
                    insert.addBatch();
                    if (count % ROWS_AT_ONCE == 0) {
                      insert.executeBatch();
                    }
                  }
                  return insert.executeBatch();
                }
              }
            }));
  }
}
