package dev.onlooker.witness.store;

import java.sql.SQLException;
import java.util.Collection;
import java.util.List;

/**
 * The last few steps of each log that the history does not hold: because none is kept, or because
 * the log has been quiet for longer than it is kept. A new step overwrites the oldest in place, so
 * that it dirties one page and no index.
 */
final class RecentSteps {
  static final int KEPT = 4;

  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE recent_steps (
                origin TEXT NOT NULL,
                slot INTEGER NOT NULL,
                turn INTEGER NOT NULL,
                step BLOB NOT NULL,
                PRIMARY KEY (origin, slot)
              ) STRICT\
              """));

  private static final String ADD =
      """
      INSERT INTO recent_steps SELECT ?1, next %% %d, next, ?2
      FROM (SELECT coalesce(max(turn) + 1, 0) AS next FROM recent_steps WHERE origin = ?1) AS turns WHERE true
      ON CONFLICT (origin, slot) DO UPDATE SET turn = excluded.turn, step = excluded.step\
      """
          .formatted(KEPT);

  private RecentSteps() {}

  /** Takes a step that is newer than all that it has of the log. */
  static void add(Sql sql, String origin, StepRow step) throws SQLException {
    sql.update(ADD, origin, step.encode());
  }

  /** Keeps the last of {@code steps}, which come smallest first, in place of what it had. */
  static void replace(Sql sql, String origin, Collection<StepRow> steps) throws SQLException {
    sql.update("DELETE FROM recent_steps WHERE origin = ?", origin);
    for (StepRow step : steps) {
      add(sql, origin, step);
    }
  }

  /** Smallest first. */
  static List<StepRow> of(Sql sql, String origin) throws SQLException {
    return sql.all(
        "SELECT step FROM recent_steps WHERE origin = ? ORDER BY turn",
        row -> StepRow.decode(row.getBytes(1)),
        origin);
  }
}
