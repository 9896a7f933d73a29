package dev.onlooker.witness.store;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * The last few steps of each log that the history does not hold: because none is kept, or because
 * the log has been quiet for longer than it is kept. They share a row, so that a step costs one
 * statement.
 */
final class RecentSteps {
  static final int KEPT = 4;

  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE recent_steps (
                origin TEXT PRIMARY KEY,
                step1 BLOB,
                step2 BLOB,
                step3 BLOB,
                step4 BLOB
              ) STRICT\
              """));

  private static final String ADD =
      """
      INSERT INTO recent_steps (origin, step1) VALUES (?, ?) ON CONFLICT (origin) DO UPDATE
      SET step1 = excluded.step1, step2 = recent_steps.step1, step3 = recent_steps.step2, step4 = recent_steps.step3\
      """;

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
    return sql.first(
            "SELECT step1, step2, step3, step4 FROM recent_steps WHERE origin = ?",
            row -> {
              List<StepRow> steps = new ArrayList<>();
              for (int column = KEPT; column > 0; column--) {
                byte[] step = row.getBytes(column);
                if (step != null) {
                  steps.add(StepRow.decode(step));
                }
              }
              return steps;
            },
            origin)
        .orElse(List.of());
  }
}
