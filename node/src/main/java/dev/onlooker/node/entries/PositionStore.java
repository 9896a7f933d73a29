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
                passed_over INTEGER NOT NULL
              ) STRICT\
              """,
              BadEntryTable.DEFINITION));

  private record Committed(Position position, List<Match> added) {}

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

  /** Begins at this size, unless the log has a position already. */
  CompletableFuture<Position> begin(String origin, long size) {
    return database.write(sql -> begin(sql, origin, size));
  }

  private static Position begin(Sql sql, String origin, long size) throws SQLException {
    sql.update(
        "INSERT INTO entry_positions VALUES (?1, 0, ?2, ?2, 0) ON CONFLICT DO NOTHING",
        origin,
        size);
    return find(sql, origin).orElseThrow();
  }

  /**
   * Gives the position as it is afterwards. That is not the advance's end if another replica has
   * read further, or the store has gone back.
   *
   * @param start where reading began, in case the store has gone back to before that
   */
  CompletableFuture<Position> commit(String origin, long start, Lane lane, Advance advance) {
    return database
        .write(
            sql -> apply(sql, origin, begin(sql, origin, start), lane, advance),
            done -> matches.committed(done.added))
        .thenApply(Committed::position);
  }

  private Committed apply(Sql sql, String origin, Position stored, Lane lane, Advance advance)
      throws SQLException {
    long done = stored.of(lane);
    if (done < advance.from() || done >= advance.to()) {
      return new Committed(stored, List.of());
    }
    long passedOver = advance.isPruned() ? advance.to() - done : 0;
    for (BadEntry bad : advance.bad()) {
      long fresh = bad.index() + bad.count() - Math.max(done, bad.index());
      if (fresh > 0) {
        passedOver += fresh;
        BadEntryTable.add(sql, origin, bad);
      }
    }
    Position next = stored.moved(lane, advance.to(), passedOver);
    sql.update(
        "UPDATE entry_positions SET backlog = ?, next = ?, passed_over = ? WHERE origin = ?",
        next.backlog(),
        next.next(),
        next.passedOver(),
        origin);
    List<Match> unseen = advance.matches().stream().filter(match -> match.index() >= done).toList();
    return new Committed(next, unseen.isEmpty() ? List.of() : matches.add(sql, unseen));
  }

  private static Optional<Position> find(Sql sql, String origin) throws SQLException {
    return sql.first(
        "SELECT backlog, start, next, passed_over FROM entry_positions WHERE origin = ?",
        row -> new Position(row.getLong(1), row.getLong(2), row.getLong(3), row.getLong(4)),
        origin);
  }
}
