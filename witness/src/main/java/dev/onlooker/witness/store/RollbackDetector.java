package dev.onlooker.witness.store;

import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.StoreWait;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Notices a store that has gone back in time, and opens a wait before any other write can run.
 *
 * <p>It looks at the start of every transaction, since a pooler or a proxy can change the server
 * under an open connection. Each data folder counts its own commits, in the store and in a {@link
 * CommitFile}, so no other replica's commits can cover up a loss. For the writer's thread only.
 */
final class RollbackDetector implements AutoCloseable {
  private static final int WRITERS_KEPT = 1024;

  /** A replica that runs commits every second. This allows for their clocks too. */
  private static final long RUNNING_WITHIN_SECONDS = 60;

  private static final String LOOK =
      """
      SELECT store_id, system_id, timeline, synchronous, (SELECT commits FROM writers WHERE id = ?)
      FROM identity, lineage\
      """;
  private static final String COUNT =
      "INSERT INTO writers VALUES (?1, ?2, ?3, 0) ON CONFLICT (id) DO UPDATE SET commits = ?2,"
          + " seen_at = ?3, unconfirmed = 0";

  /** What the store says of its last commit, and of the last one by this folder. */
  private record Stored(String storeId, PostgresTimeline server, long commits) {}

  private final Backend backend;
  private final String storeId;
  private final CommitFile file;
  private PostgresTimeline server = PostgresTimeline.LOCAL;
  private long count;
  private boolean moved;

  /** When this process last committed, in seconds since 1970; 0 if it has not. */
  private long committedAt;

  private volatile List<String> caveats = List.of();

  RollbackDetector(Backend backend, String storeId, CommitFile file) {
    this.backend = backend;
    this.storeId = storeId;
    this.file = file;
  }

  /** What is wrong with the server, though not so wrong as to refuse it. For any thread. */
  List<String> caveats() {
    return caveats;
  }

  /** Runs first in a transaction. */
  void check(Sql sql) throws SQLException {
    server =
        backend instanceof Postgres postgres
            ? PostgresTimeline.of(sql, postgres)
            : PostgresTimeline.LOCAL;
    caveats = server.caveats();
    Stored stored =
        sql.first(
                LOOK,
                row ->
                    new Stored(
                        row.getString(1),
                        new PostgresTimeline(
                            row.getString(2), row.getString(3), row.getInt(4) == 1, List.of()),
                        row.getLong(5)),
                file.writer)
            .filter(found -> found.storeId.equals(storeId))
            .orElseThrow(() -> new StoreException(backend + " is not the store of these keys"));
    moved = openWaitIfInDoubt(sql, stored);
    if (!stored.server.isSetUpLike(server)) {
      sql.update(
          "UPDATE lineage SET system_id = ?, timeline = ?, synchronous = ?",
          server.system(),
          server.timeline(),
          server.synchronous() ? 1 : 0);
    }
    count = Math.max(stored.commits, file.commits()) + 1;
    sql.update(COUNT, file.writer, count, Instant.now().getEpochSecond());
    if (stored.commits == 0) {
      sql.update(
          "DELETE FROM writers WHERE id <> ? AND id NOT IN (SELECT id FROM writers ORDER BY seen_at"
              + " DESC LIMIT "
              + WRITERS_KEPT
              + ")",
          file.writer);
    }
  }

  private boolean openWaitIfInDoubt(Sql sql, Stored stored) throws SQLException {
    if (stored.commits < file.commits()) {
      WaitStore.open(
          sql,
          StoreWait.Reason.WENT_BACK,
          "it has %d of the %d commits that a node saw it make"
              .formatted(stored.commits, file.commits()));
      return true;
    }
    Optional<String> change = server.changeFrom(stored.server);
    if (change.isEmpty()) {
      return false;
    }
    // A stale copy's own word is stale too, so this node must have seen it replicated as well.
    boolean replicated =
        server.system().equals(stored.server.system())
            && stored.server.synchronous()
            && file.synchronous();
    WaitStore.open(
        sql,
        replicated ? StoreWait.Reason.SWITCHED_OVER : StoreWait.Reason.FAILED_OVER,
        change.get());
    // Nothing says that this was the standby that commits waited for, so each replica must find
    // its own. If we were running, the copy is too fresh to lack those of one that was not.
    sql.update(
        "UPDATE writers SET unconfirmed = CASE WHEN seen_at >= ? THEN 1 ELSE 0 END",
        committedAt - RUNNING_WITHIN_SECONDS);
    return true;
  }

  /**
   * Runs after the commit, and before anyone hears of it. A file beside SQLite needs no sync: it
   * shares the store's disk, and if it lags it only notices less.
   *
   * @return whether this is another copy of the store than before
   */
  boolean committed() {
    file.record(count, server.synchronous(), backend.isShared());
    committedAt = Instant.now().getEpochSecond();
    return moved;
  }

  @Override
  public void close() {
    file.close();
  }
}
