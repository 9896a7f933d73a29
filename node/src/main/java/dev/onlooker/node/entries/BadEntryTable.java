package dev.onlooker.node.entries;

import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Text;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** The bytes that logs served in place of an entry, until an alert has named them and after. */
final class BadEntryTable {
  static final String DEFINITION =
      """
      CREATE TABLE bad_entries (
        origin TEXT NOT NULL,
        first_index INTEGER NOT NULL,
        run INTEGER NOT NULL,
        served BLOB NOT NULL,
        expected TEXT NOT NULL,
        reason TEXT NOT NULL,
        told INTEGER NOT NULL,
        PRIMARY KEY (origin, first_index)
      ) STRICT\
      """;

  private static final int ROWS_PER_LOG = 100;
  private static final long BYTES_PER_LOG = 32 << 20;

  private BadEntryTable() {}

  /**
   * A log that serves nothing but bad entries must not fill the disk. Those that have been told
   * make room; if none has, an alert is still to come, and the position counts the rest.
   */
  static void add(Sql sql, String origin, BadEntry bad) throws SQLException {
    while (isFull(sql, origin)) {
      if (sql.update(
              "DELETE FROM bad_entries WHERE origin = ?1 AND first_index = (SELECT min(first_index)"
                  + " FROM bad_entries WHERE origin = ?1 AND told = 1)",
              origin)
          == 0) {
        return;
      }
    }
    sql.update(
        "INSERT INTO bad_entries VALUES (?, ?, ?, ?, ?, ?, 0) ON CONFLICT DO NOTHING",
        origin,
        bad.index(),
        bad.count(),
        bad.served().toArray(),
        bad.expected().map(Hash::hex).orElse(""),
        Text.printable(bad.reason()));
  }

  private static boolean isFull(Sql sql, String origin) throws SQLException {
    return sql.all(
            "SELECT count(*), coalesce(sum(length(served)), 0) FROM bad_entries WHERE origin = ?",
            row -> row.getLong(1) >= ROWS_PER_LOG || row.getLong(2) >= BYTES_PER_LOG,
            origin)
        .get(0);
  }

  /**
   * A run of bad entries, without its bytes.
   *
   * @param expected the first one's leaf hash under the head, in hex, or empty
   * @param isTold whether an alert has named it
   */
  record Run(long index, long count, String expected, String reason, boolean isTold) {}

  static List<Run> of(Sql sql, String origin) throws SQLException {
    return sql.all(
        "SELECT first_index, run, expected, reason, told FROM bad_entries WHERE origin = ? ORDER BY"
            + " first_index",
        row ->
            new Run(
                row.getLong(1),
                row.getLong(2),
                row.getString(3),
                row.getString(4),
                row.getInt(5) == 1),
        origin);
  }

  static Optional<byte[]> served(Sql sql, String origin, long index) throws SQLException {
    return sql.first(
        "SELECT served FROM bad_entries WHERE origin = ? AND first_index = ?",
        row -> Objects.requireNonNullElse(row.getBytes(1), new byte[0]),
        origin,
        index);
  }

  static List<String> originsWithUntold(Sql sql) throws SQLException {
    return sql.all(
        "SELECT DISTINCT origin FROM bad_entries WHERE told = 0", row -> row.getString(1));
  }

  static int markTold(Sql sql, String origin, List<Run> runs) throws SQLException {
    int marked = 0;
    for (Run run : runs) {
      marked +=
          sql.update(
              "UPDATE bad_entries SET told = 1 WHERE origin = ? AND first_index = ?",
              origin,
              run.index);
    }
    return marked;
  }
}
