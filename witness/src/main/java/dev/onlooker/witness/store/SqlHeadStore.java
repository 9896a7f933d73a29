package dev.onlooker.witness.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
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
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE heads (
                origin TEXT NOT NULL UNIQUE,
                format TEXT NOT NULL,
                size INTEGER NOT NULL,
                root BLOB NOT NULL CHECK (length(root) = 32),
                signed BLOB NOT NULL,
                cosignatures BLOB NOT NULL,
                cosigned_at INTEGER NOT NULL,
                first_size INTEGER NOT NULL,
                first_seen_at INTEGER NOT NULL
              ) STRICT\
              """,
              """
              CREATE TABLE debts (
                origin TEXT PRIMARY KEY,
                owed_size INTEGER NOT NULL,
                owed_root BLOB NOT NULL,
                extension_size INTEGER NOT NULL,
                extension_root BLOB NOT NULL
              ) STRICT\
              """,
              "CREATE TABLE pauses (since INTEGER NOT NULL) STRICT"));

  static final String PAUSE = "INSERT INTO pauses VALUES (?)";

  private static final String STANDING =
      """
      SELECT size, root, owed_size, owed_root, extension_size, extension_root, (SELECT count(*) FROM pauses) AS pauses
      FROM (SELECT CAST(? AS TEXT) AS origin) AS asked LEFT JOIN heads USING (origin) LEFT JOIN debts USING (origin)\
      """;

  private static final String REPLACE =
      """
      INSERT INTO heads VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?3, ?7)
      ON CONFLICT (origin) DO UPDATE SET format = excluded.format, size = excluded.size, root = excluded.root,
        signed = excluded.signed, cosignatures = excluded.cosignatures, cosigned_at = excluded.cosigned_at,
        first_size = CASE WHEN heads.size = 0 THEN excluded.size ELSE heads.first_size END,
        first_seen_at = CASE WHEN heads.size = 0 THEN excluded.cosigned_at ELSE heads.first_seen_at END
      WHERE heads.size = ?8 AND heads.root = ?9\
      """;

  private static final String OWE =
      """
      INSERT INTO debts VALUES (?1, ?2, ?3, ?2, ?3)
      ON CONFLICT (origin) DO UPDATE SET owed_size = ?2, owed_root = ?3, extension_size = ?2, extension_root = ?3
      WHERE debts.owed_size < ?2\
      """;

  /**
   * Where a log stands.
   *
   * @param firstSize the size of the first head with any leaves, which was taken on trust
   */
  public record Summary(TreeState state, Instant cosignedAt, long firstSize, Instant firstSeenAt) {}

  private final Database database;
  private final Semaphore room;

  /** Only logs with no debt are here, and only the writer's thread changes it. */
  private final Map<String, TreeState> committed = new ConcurrentHashMap<>();

  /**
   * Blocks while it brings its tables up to date.
   *
   * @param maxWaiting how many replacements may wait for a commit before more are refused
   */
  public SqlHeadStore(Database database, int maxWaiting) {
    this.database = database;
    this.room = new Semaphore(maxWaiting);
    database.migrate("heads", SCHEMA);
  }

  @Override
  public CompletableFuture<Standing> standing(String origin) {
    TreeState known = committed.get(origin);
    return known != null
        ? completedFuture(new Standing(known, Optional.empty(), false))
        : database.read(sql -> standing(sql, origin));
  }

  @Override
  public CompletableFuture<Optional<CosignedHead>> latest(String origin) {
    return database.read(
        sql ->
            sql.first(
                "SELECT * FROM heads WHERE origin = ? AND length(signed) > 0",
                SqlHeadStore::headOf,
                origin));
  }

  /** The summaries of those {@code origins} that have been cosigned. */
  public CompletableFuture<Map<String, Summary>> summaries(List<String> origins) {
    return database.read(
        sql -> {
          var found = new HashMap<String, Summary>();
          for (String origin : origins) {
            sql.first(
                    "SELECT size, root, cosigned_at, first_size, first_seen_at FROM heads WHERE"
                        + " origin = ?",
                    SqlHeadStore::summaryOf,
                    origin)
                .ifPresent(summary -> found.put(origin, summary));
          }
          return found;
        });
  }

  @Override
  public CompletableFuture<Boolean> replace(Standing expected, CosignedHead next) {
    if (!room.tryAcquire()) {
      return CompletableFuture.failedFuture(new StoreException.Busy());
    }
    return database
        .write(
            sql -> compareAndSet(sql, expected, next),
            replaced -> {
              if (replaced && !database.isShared()) {
                committed.put(next.origin(), next.state());
              } else {
                committed.remove(next.origin());
              }
            })
        .whenComplete((replaced, failure) -> room.release());
  }

  private static boolean compareAndSet(Sql sql, Standing expected, CosignedHead next)
      throws SQLException {
    // No other writer overlaps this transaction. The statement compares size and root even so.
    if (expected.paused() || !standing(sql, next.origin()).equals(expected)) {
      return false;
    }
    int changed =
        sql.update(
            REPLACE,
            next.origin(),
            next.format().id(),
            next.state().size(),
            next.state().root().toArray(),
            next.signed().toArray(),
            pack(next.cosignatures()),
            next.cosignedAt().getEpochSecond(),
            expected.state().size(),
            expected.state().root().toArray());
    if (changed == 1 && expected.debt().isPresent()) {
      sql.update("DELETE FROM debts WHERE origin = ?", next.origin());
    }
    return changed == 1;
  }

  @Override
  public CompletableFuture<Boolean> owe(
      String origin, TreeState owed, Predicate<TreeState> isBehind) {
    return database.write(
        sql -> {
          boolean behind = isBehind.test(standing(sql, origin).state());
          if (behind) {
            sql.update(OWE, origin, owed.size(), owed.root().toArray());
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

  /** Whether the store is marked as restored from a backup. */
  public CompletableFuture<Boolean> isPaused() {
    return standing("").thenApply(Standing::paused);
  }

  /** Takes that mark off. */
  public CompletableFuture<Integer> unpause() {
    return database.write(sql -> sql.update("DELETE FROM pauses"));
  }

  private static Standing standing(Sql sql, String origin) throws SQLException {
    return sql.all(
            STANDING,
            row ->
                new Standing(
                    row.getBytes("root") == null ? TreeState.EMPTY : stateOf(row, ""),
                    row.getBytes("owed_root") == null
                        ? Optional.empty()
                        : Optional.of(
                            new Standing.Debt(stateOf(row, "owed_"), stateOf(row, "extension_"))),
                    row.getLong("pauses") > 0),
            origin)
        .get(0);
  }

  private static TreeState stateOf(ResultSet row, String prefix) throws SQLException {
    return new TreeState(row.getLong(prefix + "size"), Hash.at(row.getBytes(prefix + "root"), 0));
  }

  private static Summary summaryOf(ResultSet row) throws SQLException {
    return new Summary(
        stateOf(row, ""),
        Instant.ofEpochSecond(row.getLong("cosigned_at")),
        row.getLong("first_size"),
        Instant.ofEpochSecond(row.getLong("first_seen_at")));
  }

  private static CosignedHead headOf(ResultSet row) throws SQLException {
    return new CosignedHead(
        row.getString("origin"),
        HeadFormat.withId(row.getString("format")).orElseThrow(),
        stateOf(row, ""),
        Bytes.of(row.getBytes("signed")),
        unpack(row.getBytes("cosignatures")),
        Instant.ofEpochSecond(row.getLong("cosigned_at")));
  }

  /** Each item follows its length, in four bytes. */
  private static byte[] pack(List<Bytes> items) {
    ByteBuffer packed =
        ByteBuffer.allocate(items.stream().mapToInt(item -> Integer.BYTES + item.length()).sum());
    items.forEach(item -> packed.putInt(item.length()).put(item.toArray()));
    return packed.array();
  }

  private static List<Bytes> unpack(byte[] packed) {
    var items = new ArrayList<Bytes>();
    for (ByteBuffer rest = ByteBuffer.wrap(packed); rest.hasRemaining(); ) {
      byte[] item = new byte[rest.getInt()];
      rest.get(item);
      items.add(Bytes.of(item));
    }
    return items;
  }
}
