package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.SqlHeadStore;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Collectors;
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

  /** Most logs of a long list may never push, and must not crowd out those that do. */
  private static final List<LogStatus> WORST_FIRST = okBeforeWaiting();

  /** One log. {@code cosignedAt} is in seconds since 1970, and 0 if that is not known. */
  public record Entry(
      KnownLog log, LogStatus status, long size, long cosignedAt, Optional<Concern> concern) {
    public Entry(KnownLog log, LogStatus status, long size, long cosignedAt) {
      this(log, status, size, cosignedAt, Optional.empty());
    }

    /** Lower for a log in a worse state. */
    public int rank() {
      int level = concern.map(it -> it.severity() == Alert.Severity.CRITICAL ? 0 : 1).orElse(2);
      return level * WORST_FIRST.size() + WORST_FIRST.indexOf(status);
    }

    /** Whether these words, in lower case, are its status or are in its origin or its concern. */
    public boolean matches(String words) {
      return log.origin().toLowerCase(Locale.ROOT).contains(words)
          || (words.length() == status.name().length() && Alert.nameOf(status).equals(words))
          || concern.filter(it -> it.mentions(words)).isPresent();
    }
  }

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

  private static List<LogStatus> okBeforeWaiting() {
    var all = new ArrayList<>(List.of(LogStatus.values()));
    Collections.swap(all, all.indexOf(LogStatus.OK), all.indexOf(LogStatus.WAITING));
    return List.copyOf(all);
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

  /** Whether the node cosigns nothing, while it waits to learn what its store has missed. */
  public static boolean isRecovering(Alerts alerts) {
    return !alerts.open(Alert.Kind.RECOVERING).isEmpty();
  }

  /** No log is ok at a witness that will not cosign it. */
  public static LogStatus shownAs(LogStatus status, boolean recovering) {
    return recovering && status == LogStatus.OK ? LogStatus.WAITING : status;
  }

  private List<Entry> take() {
    boolean recovering = isRecovering(alerts);
    Map<String, List<Alert>> open =
        Stream.of(Alert.Kind.values())
            .filter(Alert.Kind::isAboutALog)
            .flatMap(kind -> alerts.open(kind).stream())
            .collect(Collectors.groupingBy(Alert::origin));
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
          entries[at] =
              entry(all.get(at), shownAs(status, recovering), row.size(), row.cosignedAt(), open);
        }
      }
    }
    for (int at = 0; at < entries.length; at++) {
      if (entries[at] == null) {
        KnownLog log = all.get(at);
        entries[at] =
            entry(log, LogStatus.of(log, alerts, false, halted.contains(log.origin())), 0, 0, open);
      }
    }
    return List.of(entries);
  }

  private static Entry entry(
      KnownLog log, LogStatus status, long size, long cosignedAt, Map<String, List<Alert>> open) {
    return new Entry(
        log,
        status,
        size,
        cosignedAt,
        Concern.of(log, status, open.getOrDefault(log.origin(), List.of())));
  }
}
