package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.SqlHeadStore;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A cached list of every log with its status, for the routes and gauges that search and count them.
 * A census is used again until twenty times as long has passed as it took, so it is nearly live for
 * a few logs, and cheap for very many.
 */
public final class Census {
  private static final int REST_PER_WORK = 20;
  private static final int ROWS_PER_READ = 2000;
  private static final int MAX_WAITING = 64;

  /** One log. {@code cosignedAt} is in seconds since 1970, and 0 if that is not known. */
  public record Entry(KnownLog log, LogStatus status, long size, long cosignedAt) {}

  private final KnownLogs logs;
  private final SqlHeadStore store;
  private final Alerts alerts;

  /** The thread ends when it is idle, so there is nothing to close. */
  private final Executor thread =
      new ThreadPoolExecutor(0, 1, 1, TimeUnit.SECONDS, new ArrayBlockingQueue<>(MAX_WAITING));

  private List<Entry> last = List.of();
  private long goodUntil = System.nanoTime();

  public Census(KnownLogs logs, SqlHeadStore store, Alerts alerts) {
    this.logs = logs;
    this.store = store;
    this.alerts = alerts;
  }

  /** Answers a question about those logs that {@code view} shows, in order of origin. */
  public <T> CompletableFuture<T> ask(KnownLogs view, Function<Stream<Entry>, T> question) {
    return CompletableFuture.supplyAsync(() -> question.apply(of(view)), thread);
  }

  /** The same logs. Blocks. */
  public synchronized Stream<Entry> of(KnownLogs view) {
    long started = System.nanoTime();
    if (started - goodUntil >= 0) {
      last = take();
      long now = System.nanoTime();
      goodUntil = now + REST_PER_WORK * (now - started);
    }
    return last.stream().filter(entry -> view.shows(entry.log));
  }

  public static Map<LogStatus, Long> byStatus(Stream<Entry> entries) {
    var counts = new EnumMap<LogStatus, Long>(LogStatus.class);
    Stream.of(LogStatus.values()).forEach(status -> counts.put(status, 0L));
    entries.forEach(entry -> counts.merge(entry.status, 1L, Long::sum));
    return counts;
  }

  private List<Entry> take() {
    Set<String> halted = Set.copyOf(Database.await(store.halted()));
    List<KnownLog> all = logs.after("", Integer.MAX_VALUE);
    var entries = new Entry[all.size()];
    List<String> origins = all.stream().map(KnownLog::origin).toList();
    // In parts, so that a head that needs the store's reader never waits long.
    for (List<SqlHeadStore.Glance> rows = Database.await(store.after("", ROWS_PER_READ));
        !rows.isEmpty();
        rows = Database.await(store.after(rows.get(rows.size() - 1).origin(), ROWS_PER_READ))) {
      for (SqlHeadStore.Glance row : rows) {
        int at = Collections.binarySearch(origins, row.origin());
        if (at >= 0) {
          LogStatus status = LogStatus.of(all.get(at), alerts, true, halted.contains(row.origin()));
          entries[at] = new Entry(all.get(at), status, row.size(), row.cosignedAt());
        }
      }
    }
    for (int at = 0; at < entries.length; at++) {
      if (entries[at] == null) {
        KnownLog log = all.get(at);
        entries[at] =
            new Entry(log, LogStatus.of(log, alerts, false, halted.contains(log.origin())), 0, 0);
      }
    }
    return List.of(entries);
  }
}
