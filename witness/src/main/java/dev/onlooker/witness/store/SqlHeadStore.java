package dev.onlooker.witness.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadPlace;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Internal;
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

  /** Only logs with no debt are here, and only the writer's thread adds to it. */
  private final Map<String, TreeState> committed = new ConcurrentHashMap<>();

  /** The bindings that are known to be on disk. There is at most one for each key of a log. */
  private final Map<PublicKey, String> bound = new ConcurrentHashMap<>();

  /** For the writer's thread. */
  private long serviceExtendedAt;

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
    database.migrate("heads", HeadTable.SCHEMA, 2);
    database.migrate("history", History.SCHEMA, 0);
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
            HeadTable.summary(sql, origin).ifPresent(summary -> found.put(origin, summary));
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
              if (replaced) {
                extendService(sql, next.cosignedAt());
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
        .whenComplete(
            (replaced, failure) -> {
              room.release();
              if (failure != null) {
                // A commit that failed may be on disk all the same.
                committed.remove(next.origin());
              }
            });
  }

  private void extendService(Sql sql, Instant now) throws SQLException {
    if (Math.abs(now.getEpochSecond() - serviceExtendedAt) >= SigningPeriods.MARGIN) {
      SigningPeriods.extend(sql, now);
      serviceExtendedAt = now.getEpochSecond();
    }
  }

  @Override
  public CompletableFuture<Boolean> owe(
      String origin, TreeState owed, Predicate<TreeState> isBehind) {
    return database.write(
        sql -> {
          TreeState stored = HeadTable.standing(sql, origin).state();
          boolean behind = isBehind.test(stored) && !DebtTable.isPaid(sql, origin, owed);
          if (behind) {
            DebtTable.add(sql, origin, owed, stored.size());
          }
          return behind;
        },
        behind -> committed.remove(origin));
  }

  @Override
  public CompletableFuture<List<Standing.Debt>> debts(String origin) {
    return database.read(sql -> DebtTable.open(sql, origin));
  }

  @Override
  public CompletableFuture<Void> cover(String origin, Prefixes known) {
    return database
        .read(sql -> DebtTable.uncovered(sql, origin, known))
        .thenCompose(
            found ->
                found.isEmpty()
                    ? completedFuture(null)
                    : database
                        .write(sql -> DebtTable.cover(sql, origin, known))
                        .thenAccept(rows -> {}));
  }

  /** Only a write checks which copy of a shared store it has reached. */
  @Override
  public CompletableFuture<Standing> confirmedStanding(String origin) {
    return database.isShared() ? inRoom(sql -> HeadTable.standing(sql, origin)) : standing(origin);
  }

  @Override
  @Internal
  public CompletableFuture<HeadPlace> place(String origin, TreeState head, Instant cosignedAt) {
    return head.equals(committed.get(origin))
        ? completedFuture(HeadPlace.ON_BRANCH)
        : database.read(sql -> StoredBranch.place(sql, origin, head, cosignedAt));
  }

  @Override
  public CompletableFuture<Optional<String>> bind(String origin, List<PublicKey> keys) {
    if (keys.stream().allMatch(key -> origin.equals(bound.get(key)))) {
      return completedFuture(Optional.empty());
    }
    return inRoom(sql -> KeyBindings.bind(sql, origin, keys))
        .thenApply(
            other -> {
              if (other.isEmpty()) {
                keys.forEach(key -> bound.put(key, origin));
              }
              return other;
            });
  }

  private <T> CompletableFuture<T> inRoom(Database.Work<T> work) {
    return room.tryAcquire()
        ? database.write(work).whenComplete((done, failure) -> room.release())
        : CompletableFuture.failedFuture(new StoreException.Busy());
  }

  @Override
  public CompletableFuture<Void> extend(String origin, Standing.Debt debt) {
    return inRoom(sql -> DebtTable.extend(sql, origin, debt)).thenAccept(rows -> {});
  }

  /** Stops cosigning a log, as part of another write. */
  @Internal
  public void halt(Sql sql, String origin) throws SQLException {
    sql.update("INSERT INTO halts VALUES (?) ON CONFLICT DO NOTHING", origin);
    committed.remove(origin);
  }

  /** Undoes that, and says whether the log was halted. */
  @Internal
  public boolean resume(Sql sql, String origin) throws SQLException {
    return sql.update("DELETE FROM halts WHERE origin = ?", origin) == 1;
  }

  /** The origins of the halted logs. */
  public CompletableFuture<List<String>> halted() {
    return database.read(sql -> sql.all("SELECT origin FROM halts", row -> row.getString(1)));
  }

  /** Whether the store is marked as one that may have gone back in time. */
  public CompletableFuture<Boolean> isPaused() {
    return standing("").thenApply(Standing::paused);
  }

  /** Takes that mark off. */
  public CompletableFuture<Integer> unpause() {
    return database.write(sql -> sql.update("DELETE FROM pauses"));
  }
}
