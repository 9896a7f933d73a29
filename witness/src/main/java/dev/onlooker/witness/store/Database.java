package dev.onlooker.witness.store;

import dev.onlooker.witness.StoreException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * A database with group commit. A single thread runs all the writes that are waiting in one
 * transaction, so that they share one sync to disk. Reads have a connection of their own, which
 * sees committed data only.
 */
public final class Database implements AutoCloseable {

  private static final Duration LONGEST_WAIT_FOR_COMPANY = Duration.ofMillis(5);
  private static final int MAX_WAITING_READS = 10_000;

  /** Statements to run on one of the database's threads. */
  public interface Work<T> {
    T run(Sql sql) throws SQLException;
  }

  /** Hears of each commit, for metrics. */
  public interface CommitListener {
    void committed(int writes, Duration took);
  }

  private record Write<T>(Work<T> work, Consumer<T> onCommit, CompletableFuture<T> result) {
    Staged stage(Sql sql) throws SQLException {
      T value = work.run(sql);
      return new Staged(() -> onCommit.accept(value), () -> result.complete(value));
    }
  }

  /** What to do once a write is durable: first for every write of its group, then the answers. */
  private record Staged(Runnable onCommit, Runnable answer) {}

  private final Backend backend;
  private final Sql writer;
  private final Sql reader;
  private final Optional<WalCheckpointer> checkpointer;
  private final ExecutorService readThread;
  private final Thread writeThread;
  private final WriteQueue<Write<?>> waiting = new WriteQueue<>(LONGEST_WAIT_FOR_COMPANY);
  private final AtomicBoolean readerIsStale = new AtomicBoolean();
  private volatile Optional<RollbackDetector> continuity = Optional.empty();
  private volatile boolean guest;
  private volatile CommitListener listener = (writes, took) -> {};

  private Database(Backend backend) {
    this.backend = backend;
    this.writer = new Sql(backend::connect);
    this.reader = new Sql(backend::connect);
    this.checkpointer =
        Optional.of(backend)
            .filter(Sqlite.class::isInstance)
            .map(
                file ->
                    new WalCheckpointer(file, task -> daemon(task, "onlooker-store-checkpoint")));
    this.readThread =
        new ThreadPoolExecutor(
            1,
            1,
            0,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(MAX_WAITING_READS),
            task -> daemon(task, "onlooker-store-read"));
    this.writeThread = daemon(this::writeUntilClosed, "onlooker-store-write");
  }

  static Database open(Backend backend) {
    var database = new Database(backend);
    try {
      database.connectWriter();
    } catch (SQLException e) {
      database.writer.close();
      boolean usual = !backend.isShared() || Postgres.isOutage(e);
      String advice = usual ? backend.advice() : "check \"store\" in the configuration";
      throw database.failure(backend + " does not open (" + firstLine(e) + "); " + advice, e);
    }
    database.writeThread.start();
    return database;
  }

  private void connectWriter() throws SQLException {
    if (!writer.isConnected()) {
      writer.connection();
      if (backend instanceof Postgres) {
        writer.probeLineage();
      }
    }
  }

  /** From now on every transaction checks that the store has not gone back in time. Blocks. */
  void guard(RollbackDetector check) {
    continuity = Optional.of(check);
    await(write(sql -> true));
  }

  /** What weakens the store's durability, or its checks, as of its last commit. */
  public List<String> caveats() {
    return continuity.map(RollbackDetector::caveats).orElse(List.of());
  }

  /** From now on it changes no table's shape: a node of another release may be using the store. */
  void beAGuest() {
    guest = true;
  }

  /** Whether other replicas write to it too, so that nothing read from it may be kept for long. */
  public boolean isShared() {
    return backend.isShared();
  }

  private static Thread daemon(Runnable task, String name) {
    var thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }

  public void onCommit(CommitListener listener) {
    this.listener = listener;
  }

  /**
   * Brings one component's tables up to date, in one transaction. Blocks.
   *
   * @param versions the statements that make each version from the one before; only ever add to it
   */
  public void migrate(String component, List<List<String>> versions) {
    migrate(component, versions, versions.size());
  }

  /** The same, but a guest takes the tables as they are from version {@code enoughForGuests} on. */
  void migrate(String component, List<List<String>> versions, int enoughForGuests) {
    await(
        write(
            sql -> {
              sql.script(
                  backend.define(
                      "CREATE TABLE IF NOT EXISTS schema_versions (component TEXT PRIMARY KEY,"
                          + " version INTEGER NOT NULL) STRICT"));
              int found =
                  sql.first(
                          "SELECT version FROM schema_versions WHERE component = ?",
                          row -> row.getInt(1),
                          component)
                      .orElse(0);
              if (found > versions.size()) {
                throw new StoreException(
                    "%s has version %d of its %s, and this release knows %d; run the newer release"
                        .formatted(backend, found, component, versions.size()));
              }
              if (guest && found < enoughForGuests) {
                throw new StoreException(
                    backend + " is not up to date; start the node once with this release");
              }
              if (guest) {
                return 0;
              }
              for (List<String> version : versions.subList(found, versions.size())) {
                for (String statement : version) {
                  sql.script(backend.define(statement));
                }
              }
              return sql.update(
                  "INSERT INTO schema_versions VALUES (?1, ?2) ON CONFLICT (component) DO UPDATE"
                      + " SET version = ?2",
                  component,
                  versions.size());
            }));
  }

  /** Completes once the work is durable. Callers bound how many writes they leave waiting. */
  public <T> CompletableFuture<T> write(Work<T> work) {
    return write(work, value -> {});
  }

  /** The same. {@code onCommit} runs on the writer's thread, in commit order, and must not fail. */
  public <T> CompletableFuture<T> write(Work<T> work, Consumer<T> onCommit) {
    var write = new Write<>(work, onCommit, new CompletableFuture<>());
    return waiting.add(write)
        ? write.result
        : CompletableFuture.failedFuture(new StoreException(backend + " is closed"));
  }

  public <T> CompletableFuture<T> read(Work<T> work) {
    try {
      return CompletableFuture.supplyAsync(
          () -> {
            try {
              if (readerIsStale.getAndSet(false)) {
                reader.close();
              }
              return work.run(reader);
            } catch (SQLException e) {
              reader.close();
              throw failure(e);
            }
          },
          readThread);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(
          readThread.isShutdown()
              ? new StoreException(backend + " is closed")
              : new StoreException.Busy());
    }
  }

  /** Waits for a read or a write, and throws its {@link StoreException} as it is. */
  public static <T> T await(CompletableFuture<T> result) {
    try {
      return result.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof StoreException cause ? cause : e;
    }
  }

  private void writeUntilClosed() {
    for (List<Write<?>> group = waiting.nextGroup();
        !group.isEmpty();
        group = waiting.nextGroup()) {
      commit(group);
    }
  }

  private void commit(List<Write<?>> group) {
    long started = System.nanoTime();
    var answers = new ArrayList<Staged>();
    Optional<RollbackDetector> guard = continuity;
    try {
      connectWriter();
      writer.run(backend.begin());
      if (guard.isPresent()) {
        guard.get().check(writer);
      }
      for (Write<?> write : group) {
        answers.add(write.stage(writer));
      }
      writer.commit();
      if (guard.isPresent() && guard.get().committed()) {
        readerIsStale.set(true);
      }
    } catch (SQLException | RuntimeException e) {
      writer.close();
      // The writer may come back on another server, and reads must be of the same one.
      readerIsStale.set(backend.isShared());
      StoreException failure = failure(e);
      group.forEach(write -> write.result.completeExceptionally(failure));
      return;
    }
    listener.committed(group.size(), Duration.ofNanos(System.nanoTime() - started));
    answers.forEach(staged -> staged.onCommit.run());
    answers.forEach(staged -> staged.answer.run());
    checkpointer.ifPresent(log -> log.committed(group.size(), writer));
  }

  private StoreException failure(Exception cause) {
    return cause instanceof StoreException known
        ? known
        : failure(backend + ": " + firstLine(cause), cause);
  }

  private StoreException failure(String message, Exception cause) {
    return backend.isShared() && cause instanceof SQLException sql && Postgres.isOutage(sql)
        ? new StoreException.Unavailable(message, cause)
        : new StoreException(message, cause);
  }

  private static String firstLine(Exception cause) {
    return String.valueOf(cause.getMessage()).lines().findFirst().orElse("");
  }

  /** Finishes the work that is waiting, then disconnects. */
  @Override
  public void close() {
    waiting.close();
    try {
      writeThread.join();
      readThread.shutdown();
      readThread.awaitTermination(10, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    checkpointer.ifPresent(WalCheckpointer::close);
    continuity.ifPresent(RollbackDetector::close);
    reader.close();
    writer.close();
  }
}
