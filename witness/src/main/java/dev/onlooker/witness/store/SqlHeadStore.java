package dev.onlooker.witness.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;

/**
 * Heads in SQLite or PostgreSQL. The table decides every replacement. Where no other process writes
 * to it, memory saves reading it.
 */
public final class SqlHeadStore implements HeadStore {
  /**
   * Where a log stands.
   *
   * @param firstSize the size of the first head with any leaves, which was taken on trust
   */
  public record Summary(
      TreeState state, Instant cosignedAt, Instant grewAt, long firstSize, Instant firstSeenAt) {}

  /** A log's size, and when it was cosigned, in seconds since 1970. */
  public record Glance(String origin, long size, long cosignedAt) {}

  private final Database database;
  private final Semaphore room;
  private final Optional<History> history;

  /** Only logs with no debt are here, and only the writer's thread changes it. */
  private final Map<String, TreeState> committed = new ConcurrentHashMap<>();

  /**
   * Blocks while it brings its tables up to date.
   *
   * @param maxWaiting how many replacements may wait for a commit before more are refused
   */
  public SqlHeadStore(Database database, int maxWaiting) {
    this(database, maxWaiting, Optional.empty());
  }

  /**
   * The same, with a history that takes each head in the commit that stores it. With none, the last
   * few steps of each log are kept.
   */
  public SqlHeadStore(Database database, int maxWaiting, Optional<History> history) {
    this.history = history;
    this.database = database;
    this.room = new Semaphore(maxWaiting);
    database.migrate("heads", HeadTable.SCHEMA);
    database.migrate("recent-steps", RecentSteps.SCHEMA, 0);
  }

  @Override
  public CompletableFuture<Standing> standing(String origin) {
    TreeState known = committed.get(origin);
    return known != null
        ? completedFuture(Standing.at(known))
        : database.read(sql -> HeadTable.standing(sql, origin));
  }

  @Override
  public CompletableFuture<Optional<CosignedHead>> latest(String origin) {
    return database.read(
        sql ->
            sql.first(
                "SELECT * FROM heads WHERE origin = ? AND length(signed) > 0",
                HeadTable::headOf,
                origin));
  }

  /** Up to {@code limit} logs that come after {@code origin}, in the database's own order. */
  public CompletableFuture<List<Glance>> after(String origin, int limit) {
    return database.read(
        sql ->
            sql.all(
                "SELECT origin, size, cosigned_at FROM heads WHERE origin > ? ORDER BY origin LIMIT"
                    + " ?",
                row -> new Glance(row.getString(1), row.getLong(2), row.getLong(3)),
                origin,
                limit));
  }

  /** The summaries of those {@code origins} that have been cosigned. */
  public CompletableFuture<Map<String, Summary>> summaries(List<String> origins) {
    return database.read(
        sql -> {
          var found = new HashMap<String, Summary>();
          for (String origin : origins) {
            sql.first(
                    "SELECT size, root, cosigned_at, grew_at, first_size, first_seen_at FROM heads"
                        + " WHERE origin = ?",
                    HeadTable::summaryOf,
                    origin)
                .ifPresent(summary -> found.put(origin, summary));
          }
          return found;
        });
  }

  @Override
  public CompletableFuture<Boolean> replace(
      Standing expected, CosignedHead next, List<Hash> proof) {
    if (!room.tryAcquire()) {
      return CompletableFuture.failedFuture(new StoreException.Busy());
    }
    return database
        .write(
            sql -> {
              boolean replaced = HeadTable.compareAndSet(sql, expected, next);
              if (replaced && history.isPresent()) {
                history.get().add(sql, expected.state(), proof, next);
              } else if (replaced && !proof.isEmpty()) {
                // A first head needs no row: it is in the heads, and then in its next step.
                RecentSteps.add(sql, next.origin(), StepRow.of(expected.state(), proof, next));
              }
              return replaced;
            },
            replaced -> {
              if (replaced && !database.isShared()) {
                committed.put(next.origin(), next.state());
              } else {
                committed.remove(next.origin());
              }
            })
        .whenComplete((replaced, failure) -> room.release());
  }

  @Override
  public CompletableFuture<Boolean> owe(
      String origin, TreeState owed, Predicate<TreeState> isBehind) {
    return database.write(
        sql -> {
          boolean behind = isBehind.test(HeadTable.standing(sql, origin).state());
          if (behind) {
            sql.update(HeadTable.OWE, origin, owed.size(), owed.root().toArray());
          }
          return behind;
        },
        behind -> committed.remove(origin));
  }

  @Override
  public CompletableFuture<Void> extend(String origin, Standing.Debt debt) {
    if (!room.tryAcquire()) {
      return CompletableFuture.failedFuture(new StoreException.Busy());
    }
    return database
        .write(
            sql ->
                sql.update(
                    "UPDATE debts SET extension_size = ?, extension_root = ? WHERE origin = ? AND"
                        + " owed_size = ? AND owed_root = ?",
                    debt.extension().size(),
                    debt.extension().root().toArray(),
                    origin,
                    debt.owed().size(),
                    debt.owed().root().toArray()))
        .whenComplete((rows, failure) -> room.release())
        .thenAccept(rows -> {});
  }

  /** Stops cosigning a log, as part of another write. */
  public void halt(Sql sql, String origin) throws SQLException {
    sql.update("INSERT INTO halts VALUES (?) ON CONFLICT DO NOTHING", origin);
    committed.remove(origin);
  }

  /** Undoes that, and says whether the log was halted. */
  public boolean resume(Sql sql, String origin) throws SQLException {
    return sql.update("DELETE FROM halts WHERE origin = ?", origin) == 1;
  }

  /** The origins of the halted logs. */
  public CompletableFuture<List<String>> halted() {
    return database.read(sql -> sql.all("SELECT origin FROM halts", row -> row.getString(1)));
  }

  /** Whether the store is marked as restored from a backup. */
  public CompletableFuture<Boolean> isPaused() {
    return standing("").thenApply(Standing::paused);
  }

  /** Takes that mark off. */
  public CompletableFuture<Integer> unpause() {
    return database.write(sql -> sql.update("DELETE FROM pauses"));
  }
}
