package dev.onlooker.witness.store;

import java.sql.SQLException;
import java.time.Instant;

/**
 * The spans of time in which this store was the one that signed. A store can lose commits only at a
 * start or a wait, so what it has lost was cosigned between two spans.
 */
final class SigningPeriods {
  /** A head is dated before it is committed, so a span ends this many seconds early. */
  static final long MARGIN = 10;

  private static final int KEPT = 1024;
  private static final String LAST = "(SELECT max(seq) FROM service_spans)";

  private SigningPeriods() {}

  static void begin(Sql sql, Instant now) throws SQLException {
    sql.update(
        "INSERT INTO service_spans VALUES (coalesce(" + LAST + ", 0) + 1, ?1, ?1)",
        now.getEpochSecond());
    // The first stays, since it says when service began.
    sql.update("DELETE FROM service_spans WHERE seq > 1 AND seq <= " + LAST + " - " + KEPT);
  }

  /** For the commit of a head that was cosigned at {@code time}. */
  static void extend(Sql sql, Instant time) throws SQLException {
    sql.update(
        "UPDATE service_spans SET last_at = ? WHERE seq = " + LAST, time.getEpochSecond() - MARGIN);
  }

  /** The last span is still going on, unless the store is in doubt. */
  static boolean cover(Sql sql, Instant time) throws SQLException {
    return sql.first(
            "SELECT 1 FROM service_spans WHERE first_at < ?1 AND (?1 <= last_at OR (seq = "
                + LAST
                + " AND NOT EXISTS (SELECT 1 FROM pauses))) LIMIT 1",
            row -> true,
            time.getEpochSecond())
        .isPresent();
  }

  static boolean hadBegun(Sql sql, Instant time) throws SQLException {
    return sql.first(
            "SELECT 1 FROM service_spans WHERE seq = 1 AND first_at <= ?",
            row -> true,
            time.getEpochSecond())
        .isPresent();
  }
}
