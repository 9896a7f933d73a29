package dev.onlooker.witness.store;

import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/**
 * Copies SQLite's write-ahead log into its main file, on a thread of its own. SQLite would do that
 * inside a commit, and scattered pages take tens of milliseconds to sync. Durability does not
 * depend on it: a commit is durable once it is in the log.
 */
final class WalCheckpointer {
  private static final String CHECKPOINT = "PRAGMA wal_checkpoint(PASSIVE)";
  private static final int MOST_WRITES = 8192;
  private static final long LONGEST_WAIT = TimeUnit.MINUTES.toNanos(1);

  /** Each pass copies what was written during the one before, and so is shorter. */
  private static final int PASSES = 4;

  /**
   * After this many small commits in a row there is time to spare, so it copies the little that
   * there is. A large copy holds up the writer's own syncs.
   */
  private static final int SMALL_COMMITS = 16;

  private static final int SMALL_GROUP = 8;

  private final Sql own;
  private final ExecutorService thread;
  private CompletableFuture<Void> copied = CompletableFuture.completedFuture(null);
  private boolean copying;
  private int writes;
  private int smallCommits;
  private long since = System.nanoTime();

  WalCheckpointer(Backend backend, ThreadFactory threads) {
    own = new Sql(backend::connect);
    thread = Executors.newSingleThreadExecutor(threads);
  }

  /** Call it on the writer's thread, between transactions. */
  void committed(int more, Sql writer) {
    writes += more;
    smallCommits = more < SMALL_GROUP ? smallCommits + 1 : 0;
    if (copying && copied.isDone()) {
      // The log starts again only if nothing is written during the last pass, so the writer runs
      // it.
      checkpoint(writer, 1);
      copying = false;
    } else if (!copying && (writes >= MOST_WRITES || System.nanoTime() - since > LONGEST_WAIT)) {
      copied = CompletableFuture.runAsync(() -> checkpoint(own, PASSES), thread);
      copying = true;
      writes = 0;
      since = System.nanoTime();
    } else if (smallCommits >= SMALL_COMMITS && copied.isDone()) {
      copied = CompletableFuture.runAsync(() -> checkpoint(own, 1), thread);
      smallCommits = 0;
    }
  }

  private static void checkpoint(Sql sql, int passes) {
    try {
      for (int pass = 0; pass < passes; pass++) {
        sql.script(CHECKPOINT);
      }
    } catch (SQLException e) {
      // The log keeps everything, and a disk that is failing will fail the next commit too.
      sql.close();
    }
  }

  /** Call it once the writer has stopped. */
  void close() {
    copied.join();
    thread.shutdown();
    own.close();
  }
}
