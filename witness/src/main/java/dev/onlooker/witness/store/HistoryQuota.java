package dev.onlooker.witness.store;

import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Bounds the bytes of each log's history. For the writer's thread only.
 *
 * <p>A log chooses how large its heads are. So past an allowance, the oldest large ones lose their
 * signed bytes. They keep their roots and proofs, which is all that recovery needs, and {@link
 * CosignedSteps#signedFrom} joins those proofs up to a head that is whole when evidence is wanted.
 *
 * <p>A log also chooses how many heads it has. So past its quota, its oldest entries expire early.
 */
final class HistoryQuota {
  /** More than a head takes with ML-DSA signatures by the log and by two keys of ours. */
  private static final int LARGE_HEAD = 16 << 10;

  private static final int LARGE_HEADS_ALLOWANCE = 2 << 20;

  /** One large head in this many stays whole, so that no chain of proofs to one is long. */
  static final int WHOLE_EVERY = 256;

  /** Usage is stored in steps of this size, so that an ordinary head costs no statement. */
  private static final int BETWEEN_MARKS = 256 << 10;

  private static final int ROW_OVERHEAD = 160;

  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE large_heads (
                origin TEXT NOT NULL,
                turn INTEGER NOT NULL,
                size INTEGER NOT NULL,
                day INTEGER NOT NULL,
                bytes INTEGER NOT NULL,
                PRIMARY KEY (origin, turn)
              ) STRICT\
              """,
              """
              CREATE TABLE history_marks (
                origin TEXT NOT NULL,
                total INTEGER NOT NULL,
                size INTEGER NOT NULL,
                day INTEGER NOT NULL,
                PRIMARY KEY (origin, total)
              ) STRICT\
              """,
              "CREATE INDEX history_marks_by_day ON history_marks (day)"));

  /** A large head that is still whole. */
  private record Large(long turn, History.Place place, long bytes) {}

  /** The log had added {@code total} bytes once it had added the entry at {@code place}. */
  private record Mark(long total, History.Place place) {}

  private final long bytesPerLog;

  /** What each log has added since its last mark. A restart forgets less than one step of it. */
  private final Map<String, Integer> unmarked = new HashMap<>();

  HistoryQuota(long bytesPerLog) {
    this.bytesPerLog = bytesPerLog;
  }

  /**
   * Counts an entry that has just been added.
   *
   * @return the place up to which the log's entries must now be dropped, if they must
   */
  Optional<History.Place> charge(
      Sql sql, String origin, History.Place place, int headBytes, int proofBytes)
      throws SQLException {
    if (headBytes > LARGE_HEAD) {
      takeLarge(sql, origin, place, headBytes);
    }
    // The origin is in the row and in both its indexes.
    int weight = Math.min(headBytes, LARGE_HEAD) + proofBytes + 3 * origin.length() + ROW_OVERHEAD;
    int added = unmarked.merge(origin, weight, Integer::sum);
    if (added < BETWEEN_MARKS) {
      return Optional.empty();
    }
    unmarked.remove(origin);
    return mark(sql, origin, place, added);
  }

  private static void takeLarge(Sql sql, String origin, History.Place place, int bytes)
      throws SQLException {
    sql.update(
        "INSERT INTO large_heads SELECT ?1, coalesce(max(turn), 0) + 1, ?2, ?3, ?4 FROM large_heads"
            + " WHERE origin = ?1",
        origin,
        place.size(),
        place.day(),
        bytes);
    long used = 0;
    for (Large head :
        sql.all(
            "SELECT * FROM large_heads WHERE origin = ? ORDER BY turn DESC",
            row -> new Large(row.getLong("turn"), History.placeOf(row), row.getLong("bytes")),
            origin)) {
      used += head.bytes;
      if (used > LARGE_HEADS_ALLOWANCE) {
        release(sql, origin, head);
      }
    }
  }

  private static void release(Sql sql, String origin, Large head) throws SQLException {
    sql.update("DELETE FROM large_heads WHERE origin = ? AND turn = ?", origin, head.turn);
    if (head.turn % WHOLE_EVERY != 0) {
      sql.update(
          "UPDATE history SET published = ? WHERE origin = ? AND size = ? AND day = ?",
          new byte[0],
          origin,
          head.place.size(),
          head.place.day());
    }
  }

  private Optional<History.Place> mark(Sql sql, String origin, History.Place place, int added)
      throws SQLException {
    long total =
        added
            + sql.first(
                    "SELECT total FROM history_marks WHERE origin = ? ORDER BY total DESC LIMIT 1",
                    row -> row.getLong(1),
                    origin)
                .orElse(0L);
    sql.update(
        "INSERT INTO history_marks VALUES (?, ?, ?, ?)", origin, total, place.size(), place.day());
    // A few steps for each one added: a quota that was lowered is reached, and no commit is long.
    List<Mark> over =
        sql.all(
            "SELECT * FROM history_marks WHERE origin = ? AND total <= ? ORDER BY total LIMIT 4",
            row -> new Mark(row.getLong("total"), History.placeOf(row)),
            origin,
            total - (bytesPerLog - 2 * BETWEEN_MARKS));
    if (over.isEmpty()) {
      return Optional.empty();
    }
    Mark last = over.get(over.size() - 1);
    sql.update("DELETE FROM history_marks WHERE origin = ? AND total <= ?", origin, last.total);
    return Optional.of(last.place);
  }

  /** Forgets the entries of the days before this one, which have expired. */
  static void prune(Sql sql, long day) throws SQLException {
    sql.update("DELETE FROM history_marks WHERE day < ?", day);
    sql.update("DELETE FROM large_heads WHERE day < ?", day);
  }
}
