package dev.onlooker.node.entries;

import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.monitor.match.Matches;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * How far each log's entries have been read. A position moves only in the transaction that stores
 * what was found before it, so a crash loses no match and repeats none.
 */
public final class PositionStore {
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE entry_positions (
                origin TEXT PRIMARY KEY,
                backlog INTEGER NOT NULL,
                start INTEGER NOT NULL,
                next INTEGER NOT NULL,
                passed_over INTEGER NOT NULL,
                gaps TEXT NOT NULL,
                closed INTEGER NOT NULL
              ) STRICT\
              """,
              PassedOverTable.DEFINITION));

  private record Committed(PositionChange change, List<Match> added) {}

  private final Database database;
  private final Matches matches;

  /** Blocks. */
  public PositionStore(Database database, Matches matches) {
    this.database = database;
    this.matches = matches;
    database.migrate("entries", SCHEMA);
  }

  CompletableFuture<Optional<Position>> find(String origin) {
    return database.read(sql -> find(sql, origin));
  }

  /**
   * Begins at this size, unless the log has a position already.
   *
   * @param lateness why the owner would have expected the entries before to be read, if so
   */
  CompletableFuture<Position> begin(String origin, long size, Optional<String> lateness) {
    return database.write(
        sql -> {
          if (lateness.isPresent() && find(sql, origin).isEmpty()) {
            PassedOverTable.addUnread(sql, origin, 0, size, lateness.get());
          }
          return begin(sql, origin, size);
        });
  }

  /** Whether a log has been read, and its reading has not been {@link #close closed} since. */
  CompletableFuture<Boolean> isOpen(String origin) {
    return database.read(
        sql ->
            sql.first(
                    "SELECT 1 FROM entry_positions WHERE origin = ? AND closed = 0",
                    row -> true,
                    origin)
                .isPresent());
  }

  /** Notes, once, all that a retired log leaves unread. */
  CompletableFuture<Boolean> close(String origin, long size, boolean wantsBacklog) {
    return database.write(
        sql -> {
          if (sql.update(
                  "UPDATE entry_positions SET closed = 1 WHERE origin = ? AND closed = 0", origin)
              == 0) {
            return false;
          }
          Position last = find(sql, origin).orElseThrow();
          String reason = "its lists retired the log before they were read";
          PassedOverTable.addUnread(
              sql, origin, last.backlog(), wantsBacklog ? last.start() : 0, reason);
          PassedOverTable.addUnread(sql, origin, last.next(), size, reason);
          for (Gap gap : last.gaps().all()) {
            if (!gap.isReported()) {
              PassedOverTable.addUnread(sql, origin, gap.start(), gap.end(), reason);
            }
          }
          return true;
        });
  }

  private static Position begin(Sql sql, String origin, long size) throws SQLException {
    sql.update(
        "INSERT INTO entry_positions VALUES (?1, 0, ?2, ?2, 0, '', 0) ON CONFLICT DO NOTHING",
        origin,
        size);
    return find(sql, origin).orElseThrow();
  }

  /**
   * Stores what {@code change} makes of the position as it is in the store, where another replica
   * may have moved it.
   *
   * @param start where reading began, in case the store has gone back to before that
   */
  CompletableFuture<PositionChange> commit(
      String origin, long start, Function<Position, PositionChange> change) {
    return database
        .write(
            sql -> store(sql, origin, change.apply(begin(sql, origin, start))),
            done -> matches.committed(done.added))
        .thenApply(Committed::change);
  }

  private Committed store(Sql sql, String origin, PositionChange change) throws SQLException {
    Position next = change.position();
    sql.update(
        "UPDATE entry_positions SET backlog = ?, next = ?, passed_over = ?, gaps = ?, closed = 0"
            + " WHERE origin = ?",
        next.backlog(),
        next.next(),
        next.passedOver(),
        next.gaps().encode(),
        origin);
    for (BadEntry bad : change.bad()) {
      PassedOverTable.addBad(sql, origin, bad);
    }
    if (change.pruned().isPresent()) {
      Gap gone = change.pruned().get();
      PassedOverTable.addUnread(
          sql, origin, gone.start(), gone.end(), "the log no longer serves them");
    }
    return new Committed(change, matches.add(sql, change.matches()));
  }

  private static Optional<Position> find(Sql sql, String origin) throws SQLException {
    return sql.first(
        "SELECT backlog, start, next, passed_over, gaps FROM entry_positions WHERE origin = ?",
        row ->
            new Position(
                row.getLong(1),
                row.getLong(2),
                row.getLong(3),
                row.getLong(4),
                Gaps.decode(row.getString(5))),
        origin);
  }
}
