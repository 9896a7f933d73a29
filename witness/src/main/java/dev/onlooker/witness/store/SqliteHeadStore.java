package dev.onlooker.witness.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;

/** Heads in SQLite. The table decides every replacement; memory only saves reading it. */
public final class SqliteHeadStore implements HeadStore {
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
              """));

  private static final String UPDATE =
      """
      UPDATE heads SET format = ?2, size = ?3, root = ?4, signed = ?5, cosignatures = ?6,
        cosigned_at = ?7, first_size = iif(size = 0, ?3, first_size),
        first_seen_at = iif(size = 0, ?7, first_seen_at)
      WHERE origin = ?1 AND size = ?8 AND root = ?9\
      """;

  private static final String INSERT =
      "INSERT INTO heads VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?3, ?7) ON CONFLICT DO NOTHING";

  /**
   * Where a log stands.
   *
   * @param firstSize the size of the first head with any leaves, which was taken on trust
   */
  public record Summary(TreeState state, Instant cosignedAt, long firstSize, Instant firstSeenAt) {}

  private final Database database;
  private final Semaphore room;
  private final Map<String, TreeState> committed = new ConcurrentHashMap<>();

  /**
   * Blocks while it loads.
   *
   * @param maxWaiting how many replacements may wait for a commit before more are refused
   */
  public SqliteHeadStore(Database database, int maxWaiting) {
    this.database = database;
    this.room = new Semaphore(maxWaiting);
    database.migrate("heads", SCHEMA);
    Database.await(
            database.read(
                sql ->
                    sql.all(
                        "SELECT origin, size, root FROM heads",
                        row -> Map.entry(row.getString("origin"), stateOf(row)))))
        .forEach(entry -> committed.put(entry.getKey(), entry.getValue()));
  }

  @Override
  public CompletableFuture<TreeState> state(String origin) {
    return completedFuture(committed.getOrDefault(origin, TreeState.EMPTY));
  }

  @Override
  public CompletableFuture<Optional<CosignedHead>> latest(String origin) {
    return database.read(
        sql ->
            sql.first(
                "SELECT * FROM heads WHERE origin = ? AND length(signed) > 0",
                SqliteHeadStore::headOf,
                origin));
  }

  /** The summaries of those {@code origins} that have been cosigned. */
  public CompletableFuture<Map<String, Summary>> summaries(List<String> origins) {
    return database.read(
        sql -> {
          var found = new HashMap<String, Summary>();
          for (String origin : origins) {
            summary(sql, origin).ifPresent(summary -> found.put(origin, summary));
          }
          return found;
        });
  }

  private record Outcome(boolean replaced, TreeState state) {}

  @Override
  public CompletableFuture<Boolean> replace(TreeState expected, CosignedHead next) {
    if (!room.tryAcquire()) {
      return CompletableFuture.failedFuture(new StoreException.Busy());
    }
    return database
        .write(sql -> compareAndSet(sql, expected, next))
        .whenComplete((outcome, failure) -> room.release())
        .thenApply(
            outcome -> {
              // Outcomes can arrive out of order, but a log's state only ever grows.
              committed.merge(next.origin(), outcome.state, (a, b) -> a.size() >= b.size() ? a : b);
              return outcome.replaced;
            });
  }

  private static Outcome compareAndSet(Sql sql, TreeState expected, CosignedHead next)
      throws SQLException {
    Object[] values = {
      next.origin(),
      next.format().id(),
      next.state().size(),
      next.state().root().toArray(),
      next.signed().toArray(),
      pack(next.cosignatures()),
      next.cosignedAt().getEpochSecond(),
      expected.size(),
      expected.root().toArray()
    };
    if (sql.update(UPDATE, values) == 1
        || (expected.equals(TreeState.EMPTY)
            && sql.update(INSERT, Arrays.copyOf(values, 7)) == 1)) {
      return new Outcome(true, next.state());
    }
    return new Outcome(
        false, summary(sql, next.origin()).map(Summary::state).orElse(TreeState.EMPTY));
  }

  private static Optional<Summary> summary(Sql sql, String origin) throws SQLException {
    return sql.first(
        "SELECT size, root, cosigned_at, first_size, first_seen_at FROM heads WHERE origin = ?",
        row ->
            new Summary(
                stateOf(row),
                Instant.ofEpochSecond(row.getLong("cosigned_at")),
                row.getLong("first_size"),
                Instant.ofEpochSecond(row.getLong("first_seen_at"))),
        origin);
  }

  private static TreeState stateOf(ResultSet row) throws SQLException {
    return new TreeState(row.getLong("size"), Hash.at(row.getBytes("root"), 0));
  }

  private static CosignedHead headOf(ResultSet row) throws SQLException {
    return new CosignedHead(
        row.getString("origin"),
        HeadFormat.withId(row.getString("format")).orElseThrow(),
        stateOf(row),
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
