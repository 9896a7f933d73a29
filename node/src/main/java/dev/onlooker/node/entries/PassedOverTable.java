package dev.onlooker.node.entries;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Text;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * The runs of entries that are bad or will not be read, until an alert has named them and after. A
 * bad run has the bytes that were served for its first entry.
 */
final class PassedOverTable {
  static final String DEFINITION =
      """
      CREATE TABLE passed_over (
        origin TEXT NOT NULL,
        kind TEXT NOT NULL,
        first_index INTEGER NOT NULL,
        run INTEGER NOT NULL,
        served BLOB NOT NULL,
        reason TEXT NOT NULL,
        told INTEGER NOT NULL,
        PRIMARY KEY (origin, kind, first_index)
      ) STRICT\
      """;

  private static final String OF_SERIES = " FROM passed_over WHERE origin = ?1 AND kind = ?2";
  private static final int ROWS_PER_SERIES = 100;
  private static final long BYTES_PER_SERIES = 32 << 20;

  /** One log's runs for one kind of alert. */
  record Series(String origin, Alert.Kind kind) {}

  /** {@code isTold} says whether an alert has named it. */
  record Run(long index, long count, String reason, boolean isTold) {}

  private PassedOverTable() {}

  static void addBad(Sql sql, String origin, BadEntry bad) throws SQLException {
    String reason =
        bad.reason()
            + bad.expected().map(hash -> "; the head has the leaf hash " + hash.hex()).orElse("");
    var run = new Run(bad.index(), bad.count(), Text.printable(reason), false);
    add(sql, new Series(origin, Alert.Kind.BAD_ENTRY), run, bad.served().toArray());
  }

  /** For the entries from {@code start} up to but not including {@code end}, if there are any. */
  static void addUnread(Sql sql, String origin, long start, long end, String reason)
      throws SQLException {
    if (start >= end) {
      return;
    }
    var run = new Run(start, end - start, reason, false);
    add(sql, new Series(origin, Alert.Kind.ENTRIES_UNREAD), run, new byte[0]);
  }

  /**
   * A log that serves nothing but bad entries must not fill the disk. Runs that have been told make
   * room; if none has, an alert is still to come, and the position counts the rest.
   */
  private static void add(Sql sql, Series series, Run run, byte[] served) throws SQLException {
    String kind = series.kind.name();
    while (isFull(sql, series)) {
      String oldestTold = "(SELECT min(first_index)" + OF_SERIES + " AND told = 1)";
      if (sql.update("DELETE" + OF_SERIES + " AND first_index = " + oldestTold, series.origin, kind)
          == 0) {
        return;
      }
    }
    sql.update(
        "INSERT INTO passed_over VALUES (?, ?, ?, ?, ?, ?, 0) ON CONFLICT DO NOTHING",
        series.origin,
        kind,
        run.index,
        run.count,
        served,
        run.reason);
  }

  private static boolean isFull(Sql sql, Series series) throws SQLException {
    return sql.all(
            "SELECT count(*), coalesce(sum(length(served)), 0)" + OF_SERIES,
            row -> row.getLong(1) >= ROWS_PER_SERIES || row.getLong(2) >= BYTES_PER_SERIES,
            series.origin,
            series.kind.name())
        .get(0);
  }

  static List<Run> runs(Sql sql, Series series) throws SQLException {
    return sql.all(
        "SELECT first_index, run, reason, told" + OF_SERIES + " ORDER BY first_index",
        row -> new Run(row.getLong(1), row.getLong(2), row.getString(3), row.getInt(4) == 1),
        series.origin,
        series.kind.name());
  }

  static Optional<byte[]> served(Sql sql, Series series, Run run) throws SQLException {
    return sql.first(
        "SELECT served" + OF_SERIES + " AND first_index = ?3",
        row -> Objects.requireNonNullElse(row.getBytes(1), new byte[0]),
        series.origin,
        series.kind.name(),
        run.index);
  }

  static List<Series> withUntold(Sql sql) throws SQLException {
    return sql.all(
        "SELECT DISTINCT origin, kind FROM passed_over WHERE told = 0",
        row -> new Series(row.getString(1), Alert.Kind.valueOf(row.getString(2))));
  }

  static int markTold(Sql sql, Series series, List<Run> runs) throws SQLException {
    int marked = 0;
    for (Run run : runs) {
      marked +=
          sql.update(
              "UPDATE passed_over SET told = 1 WHERE origin = ? AND kind = ? AND first_index = ?",
              series.origin,
              series.kind.name(),
              run.index);
    }
    return marked;
  }
}
