package dev.onlooker.node.catalog;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.KeyBindings;
import dev.onlooker.witness.wire.Failures;
import dev.onlooker.witness.wire.Text;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the known logs in step with a {@link Roster}, and refreshes its lists. All changes run on
 * one thread, each stored before it has any effect. A refusal is a {@link ConfigException}.
 */
public final class Catalog implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Catalog.class);
  private static final int MAX_NOTES = 20;

  private final Supplier<Config> configuration;
  private final Config atStart;
  private final Roster roster;
  private final CatalogTable table;
  private final ListDates dates;
  private final KeyBindings bindings;
  private final KnownLogs logs;
  private final Fetcher fetcher;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "onlooker-catalog"));
  private volatile List<ListRefresh> refreshes = List.of();
  private volatile Config inForce;
  private volatile List<String> needingRestart = List.of();
  private volatile Consumer<Config> onReload = config -> {};
  private final Set<String> joinedLate = ConcurrentHashMap.newKeySet();
  private long revision = -1;

  /** {@code configuration} reads the file again, for a reload. */
  public Catalog(
      Config config,
      Supplier<Config> configuration,
      Database database,
      KnownLogs logs,
      Fetcher fetcher) {
    this(config, configuration, database, logs, fetcher, Clock.systemUTC());
  }

  public Catalog(
      Config config,
      Supplier<Config> configuration,
      Database database,
      KnownLogs logs,
      Fetcher fetcher,
      Clock clock) {
    this.inForce = config;
    this.configuration = configuration;
    this.atStart = config;
    this.roster = new Roster(config);
    this.table = new CatalogTable(database);
    this.dates = new ListDates(database, clock);
    this.bindings = new KeyBindings(database);
    this.logs = logs;
    this.fetcher = fetcher;
  }

  /** A log as a node with this configuration and store knows it, or once knew it. Blocks. */
  public static Optional<Log> find(String origin, Config config, Database database) {
    var roster = new Roster(config);
    List<AddedLog> stored = new CatalogTable(database).added();
    roster.put(stored);
    return Stream.concat(roster.active(note -> {}).stream(), stored.stream().map(AddedLog::config))
        .filter(log -> log.origin().equals(origin))
        .map(LogConfig::log)
        .findFirst();
  }

  /** The configuration as it was at the last reload that worked. */
  public Config inForce() {
    return inForce;
  }

  /** The listener gets each configuration that a reload accepts, before any log changes. */
  public void onReload(Consumer<Config> listener) {
    onReload = onReload.andThen(listener);
  }

  /** The settings that had changed by then, but that only a restart takes up. */
  public List<String> needingRestart() {
    return needingRestart;
  }

  /** Whether, since the node started, a list that it knew already has added this polled log. */
  public boolean hasJoinedLate(String origin) {
    return joinedLate.contains(origin);
  }

  /** Each list that has been tried since then. */
  public List<ListStatus> lists() {
    return refreshes.stream().flatMap(refresh -> refresh.status().stream()).toList();
  }

  /** Returns once the stored logs and the lists in files are in force. */
  public void start() {

    Failures.join(
        change(
            () -> {
              readStore();
              adopt(atStart);
            }));
  }

  /** Takes up what other replicas have added, disabled or enabled. */
  public CompletableFuture<Void> sync() {
    return change(
        () -> {
          if (readStore()) {
            publish();
          }
        });
  }

  /** Says whether it had changed. */
  private boolean readStore() {
    long now = table.revision();
    if (now == revision) {
      return false;
    }
    roster.put(table.added());
    roster.setDisabled(table.disabled());
    revision = now;
    return true;
  }

  /** Reads the configuration and every list again. On a mistake in the file, nothing changes. */
  public CompletableFuture<Void> reload() {
    return change(
        () -> {
          Config next = configuration.get();
          adopt(next);
          needingRestart = next.changesNeedingRestart(atStart);
          if (!needingRestart.isEmpty()) {
            LOG.warn(
                "these changed settings need a restart: {}", String.join(", ", needingRestart));
          }
          LOG.info("reloaded; witnessing {} logs", logs.size());
        });
  }

  /** Adds a log, or replaces one that a list or the operator added. */
  public CompletableFuture<Void> add(LogConfig log) {
    return change(
        () -> {
          Optional<String> refusal =
              roster
                  .inFile(log.origin())
                  .map(found -> "it is in the configuration file; change it there, and reload")
                  .or(() -> roster.clash(log.log()))
                  .or(() -> Optional.ofNullable(renamed(List.of(log)).get(log.origin())));
          if (refusal.isPresent()) {
            throw new ConfigException(log.origin() + ": " + refusal.get());
          }
          store(List.of(new AddedLog(AddedLog.BY_OPERATOR, log)));
          LOG.info("{}: added by the operator", log.origin());
        });
  }

  public CompletableFuture<Void> setDisabled(String origin, boolean disabled) {
    return change(
        () -> {
          if (!disabled && roster.inFile(origin).filter(LogConfig::disabled).isPresent()) {
            throw new ConfigException(
                origin + ": it is disabled in the configuration file; change it there, and reload");
          }
          table.setDisabled(origin, disabled);
          roster.setDisabled(table.disabled());
          publish();
          LOG.info("{}: {} by the operator", origin, disabled ? "disabled" : "enabled");
        });
  }

  private CompletableFuture<Void> change(Runnable change) {
    return CompletableFuture.runAsync(change, thread);
  }

  private void adopt(Config next) {
    // A file that has never loaded is a mistake in the configuration, not a passing fault.
    for (ListConfig list : next.logLists()) {
      var loader = new ListLoader(list);
      if (loader.isLocal() && !roster.hasLogsFrom(list)) {
        LogList.parse(list.toString(), loader.read());
      }
    }
    Map<String, String> renamed = renamed(next.logs());
    for (LogConfig log : next.logs()) {
      if (renamed.containsKey(log.origin())) {
        throw new ConfigException(log.origin() + ": " + renamed.get(log.origin()));
      }
    }
    onReload.accept(next);
    roster.reconfigure(next);
    publish();
    inForce = next;
    dates.keepOnly(next.logLists());
    refreshes.forEach(ListRefresh::cancel);
    refreshes =
        next.logLists().stream()
            .map(list -> new ListRefresh(list, fetcher, thread, this::take, dates))
            .toList();
    refreshes.forEach(ListRefresh::run);
  }

  /** Puts a version of a list in force, and says why any of its logs is not. */
  private List<String> take(ListConfig list, byte[] content) {
    LogList parsed = LogList.parse(list, content, log -> roster.shared(list, log));
    if (parsed.isEmpty()) {
      throw new ConfigException(list + ": it names no log");
    }
    dates.take(list, parsed.publishedAt());
    var notes = new ArrayList<>(parsed.notes());
    var refusals = new ArrayList<String>();
    List<AddedLog> changes = roster.changes(list, parsed, notes::add, refusals::add);
    if (parsed.logs().isEmpty()) {
      notes.add(list + ": every log that it names is retired or rejected");
    }
    notes.stream().limit(MAX_NOTES).forEach(LOG::warn);
    if (!changes.isEmpty()) {
      if (roster.hasLogsFrom(list)) {
        changes.stream()
            .map(AddedLog::config)
            .filter(log -> log.isPolled() && logs.withOrigin(log.origin()).isEmpty())
            .forEach(log -> joinedLate.add(log.origin()));
      }
      store(changes);
      List<String> retired =
          changes.stream()
              .map(AddedLog::config)
              .filter(log -> log.listing().isRetired())
              .map(LogConfig::origin)
              .toList();
      retired.stream()
          .limit(MAX_NOTES)
          .forEach(origin -> LOG.info("{}: it has retired or dropped {}", list, origin));
      LOG.info(
          "{}: {} of its {} logs are new or have changed",
          list,
          changes.size() - retired.size(),
          parsed.logs().size());
    }
    refusals.addAll(roster.refusedAliases());
    return refusals;
  }

  private void store(List<AddedLog> news) {
    table.put(news);
    roster.put(news);
    publish();
  }

  private void publish() {
    var active = new ArrayList<>(roster.active(LOG::warn));
    Map<String, String> bound = boundOrigins(active);
    boolean moved = false;
    for (LogConfig log : active) {
      String origin = bound.get(log.origin());
      moved |= origin != null && roster.keepOrigin(log, origin);
    }
    if (moved) {
      publish();
      return;
    }
    Map<String, String> renamed = explained(bound);
    renamed.forEach((origin, why) -> LOG.warn("{} is left out: {}", origin, why));
    active.removeIf(log -> renamed.containsKey(log.origin()));
    logs.replace(active);
  }

  /** Why each of these logs that the store knows under another origin is refused. */
  private Map<String, String> renamed(List<LogConfig> some) {
    return explained(boundOrigins(some));
  }

  private Map<String, String> boundOrigins(List<LogConfig> some) {
    return bindings.renamed(some.stream().map(LogConfig::log).toList());
  }

  private static Map<String, String> explained(Map<String, String> boundOrigins) {
    var reasons = new HashMap<>(boundOrigins);
    reasons.replaceAll(
        (origin, before) ->
            "this witness has cosigned for its key as "
                + Text.quote(before)
                + ". An AGTP or RFC 6962 signature does not name its log, so a new origin would"
                + " start the log's history afresh; keep the old one");
    return reasons;
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
