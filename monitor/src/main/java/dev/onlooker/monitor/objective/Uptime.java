package dev.onlooker.monitor.objective;

import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * How long each log has been watched, down and stale, in 24 slices of each of its two windows. The
 * store adds up what it is given, so replicas can hand a log over.
 */
public final class Uptime {
  private static final int SLICES = 24;

  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE uptime (
                origin TEXT NOT NULL,
                span TEXT NOT NULL,
                starts_at INTEGER NOT NULL,
                watched INTEGER NOT NULL,
                down INTEGER NOT NULL,
                stale INTEGER NOT NULL,
                PRIMARY KEY (origin, span, starts_at)
              ) STRICT\
              """));

  private static final String ADD =
      """
      INSERT INTO uptime VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (origin, span, starts_at) DO UPDATE
      SET watched = uptime.watched + excluded.watched, down = uptime.down + excluded.down, stale = uptime.stale + excluded.stale\
      """;

  /** Milliseconds. */
  public record Tally(long watched, long down, long stale) {
    public static final Tally NONE = new Tally(0, 0, 0);

    public Tally plus(long millis, boolean up, boolean fresh) {
      return new Tally(watched + millis, down + (up ? 0 : millis), stale + (fresh ? 0 : millis));
    }
  }

  private record Span(String name, Duration length) {
    long sliceAt(Instant time) {
      long width = Math.max(1, length.toMillis() / SLICES);
      return time.toEpochMilli() / width * width;
    }

    long firstSlice(Instant now) {
      return sliceAt(now.minus(length));
    }
  }

  private final Database database;

  /** Blocks while it brings its table up to date. */
  public Uptime(Database database) {
    this.database = database;
    database.migrate("uptime", SCHEMA);
  }

  /** Whether a tally is worth a write yet. */
  public static boolean isDue(Tally tally, Objectives objectives) {
    return tally.watched
        >= Math.min(objectives.burnWindow().toMillis() / SLICES, Duration.ofSeconds(10).toMillis());
  }

  /** Adds the time that has just passed, and gives the budgets as they then are. */
  public CompletableFuture<List<Budget>> add(
      String origin, Objectives objectives, Tally tally, Instant now) {
    return database.write(
        sql -> {
          for (Span span : spans(objectives)) {
            sql.update(
                ADD, origin, span.name, span.sliceAt(now), tally.watched, tally.down, tally.stale);
            sql.update(
                "DELETE FROM uptime WHERE origin = ? AND span = ? AND starts_at < ?",
                origin,
                span.name,
                span.firstSlice(now));
          }
          return budgets(sql, origin, objectives, now);
        });
  }

  /** Drops the figures of a log that will not be measured again, which nothing else would. */
  public CompletableFuture<Integer> forget(String origin) {
    return database.write(sql -> sql.update("DELETE FROM uptime WHERE origin = ?", origin));
  }

  /** The budgets for availability and for freshness. */
  public CompletableFuture<List<Budget>> of(String origin, Objectives objectives, Instant now) {
    return database.read(sql -> budgets(sql, origin, objectives, now));
  }

  private static List<Span> spans(Objectives objectives) {
    return List.of(
        new Span("window", objectives.window()), new Span("burn", objectives.burnWindow()));
  }

  private static List<Budget> budgets(Sql sql, String origin, Objectives objectives, Instant now)
      throws SQLException {
    var sums = new ArrayList<Tally>();
    for (Span span : spans(objectives)) {
      sums.addAll(
          sql.all(
              "SELECT coalesce(sum(watched), 0), coalesce(sum(down), 0), coalesce(sum(stale), 0)"
                  + " FROM uptime WHERE origin = ? AND span = ? AND starts_at >= ?",
              row -> new Tally(row.getLong(1), row.getLong(2), row.getLong(3)),
              origin,
              span.name,
              span.firstSlice(now)));
    }
    Tally all = sums.get(0);
    Tally recent = sums.get(1);
    Duration watched = Duration.ofMillis(all.watched);
    return List.of(
        new Budget(
            "availability",
            objectives.availability(),
            objectives,
            watched,
            Duration.ofMillis(all.down),
            Duration.ofMillis(recent.down)),
        new Budget(
            "freshness",
            objectives.freshness(),
            objectives,
            watched,
            Duration.ofMillis(all.stale),
            Duration.ofMillis(recent.stale)));
  }
}
