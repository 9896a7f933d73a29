package dev.onlooker.node.catalog;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.Revalidator;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.KeyBindings;
import dev.onlooker.witness.wire.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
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
  private static final Duration LONGEST_RETRY = Duration.ofSeconds(30);

  private final Supplier<Config> configuration;
  private final Config atStart;
  private final Roster roster;
  private final CatalogTable table;
  private final KeyBindings bindings;
  private final KnownLogs logs;
  private final Fetcher fetcher;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "onlooker-catalog"));
  private final List<Refresh> refreshes = new ArrayList<>();
  private long revision = -1;

  /** {@code configuration} reads the file again, for a reload. */
  public Catalog(
      Config config,
      Supplier<Config> configuration,
      Database database,
      KnownLogs logs,
      Fetcher fetcher) {
    this.configuration = configuration;
    this.atStart = config;
    this.roster = new Roster(config);
    this.table = new CatalogTable(database);
    this.bindings = new KeyBindings(database);
    this.logs = logs;
    this.fetcher = fetcher;
  }

  /** A log as a node with this configuration and store knows it, or once knew it. Blocks. */
  public static Optional<Log> find(String origin, Config config, Database database) {
    return Stream.concat(
            config.logs().stream(),
            new CatalogTable(database).added().stream().map(AddedLog::config))
        .filter(log -> log.origin().equals(origin))
        .map(LogConfig::log)
        .findFirst();
  }

  /** Returns once the stored logs and the lists in files are in force. */
  public void start() {

    try {
      change(
              () -> {
                readStore();
                adopt(atStart);
              })
          .join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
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
          if (!next.differsOnlyInLogs(atStart)) {
            LOG.warn(
                "only logs, logLists and how logs are judged are reloaded; the other changes need a"
                    + " restart");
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
      if (list.isFile() && !roster.hasLogsFrom(list)) {
        LogList.parse(list.toString(), LogList.readFile(list));
      }
    }
    Map<String, String> renamed = renamed(next.logs());
    for (LogConfig log : next.logs()) {
      if (renamed.containsKey(log.origin())) {
        throw new ConfigException(log.origin() + ": " + renamed.get(log.origin()));
      }
    }
    roster.reconfigure(next);
    publish();
    refreshes.forEach(Refresh::cancel);
    refreshes.clear();
    next.logLists().forEach(list -> refreshes.add(new Refresh(list)));
    refreshes.forEach(Refresh::run);
  }

  private void store(List<AddedLog> news) {
    table.put(news);
    roster.put(news);
    publish();
  }

  private void publish() {
    var active = new ArrayList<>(roster.active(LOG::warn));
    Map<String, String> renamed = renamed(active);
    renamed.forEach((origin, why) -> LOG.warn("{} is left out: {}", origin, why));
    active.removeIf(log -> renamed.containsKey(log.origin()));
    logs.replace(active);
  }

  /** Why each of these logs that the store knows under another origin is refused. */
  private Map<String, String> renamed(List<LogConfig> some) {
    var reasons = new HashMap<>(bindings.renamed(some.stream().map(LogConfig::log).toList()));
    reasons.replaceAll(
        (origin, before) ->
            "this witness has cosigned for its key as "
                + Text.quote(before)
                + ". An AGTP or RFC 6962 signature does not name its log, so a new origin would"
                + " start the log's history afresh; keep the old one");
    return reasons;
  }

  /** Loads one list again and again. If that fails, what it added before stays in force. */
  private final class Refresh {
    private final ListConfig list;
    private final Revalidator revalidator = new Revalidator(8 << 20);
    private Hash loaded = Hash.EMPTY_TREE;
    private String lastError = "";
    private boolean cancelled;

    Refresh(ListConfig list) {
      this.list = list;
    }

    void cancel() {
      cancelled = true;
    }

    void run() {
      if (cancelled) {
        return;
      }
      if (list.isFile()) {
        load(() -> LogList.readFile(list));
      } else {
        var unused =
            revalidator
                .get(fetcher, LogList.request(list))
                .toCompletionStage()
                .handleAsync(
                    (body, failure) -> {
                      load(
                          () ->
                              Optional.ofNullable(body)
                                  .orElseThrow(
                                      () ->
                                          new ConfigException(
                                              String.valueOf(failure.getMessage()))));
                      return body;
                    },
                    thread);
      }
    }

    private void load(Supplier<byte[]> content) {
      Duration wait = list.refresh();
      try {
        if (!cancelled) {
          apply(content.get());
        }
        lastError = "";
      } catch (ConfigException | StoreException e) {
        if (!lastError.equals(e.getMessage())) {
          LOG.warn("{}; the logs that this list added before stay in force", e.getMessage());
        }
        lastError = String.valueOf(e.getMessage());
        wait = Collections.min(List.of(wait, LONGEST_RETRY));
      }
      var unused = thread.schedule(this::run, wait.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void apply(byte[] content) {
      Hash hash = Hash.sha256(content, new byte[1]);
      if (hash.equals(loaded)) {
        return;
      }
      LogList parsed = LogList.parse(list.toString(), content, roster::shared);
      var notes = new ArrayList<>(parsed.notes());
      List<AddedLog> news = roster.news(list, parsed.logs(), notes::add);
      notes.stream().limit(MAX_NOTES).forEach(LOG::warn);
      if (!news.isEmpty()) {
        store(news);
        LOG.info(
            "{}: {} of its {} logs are new or have moved", list, news.size(), parsed.logs().size());
      }
      loaded = hash;
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
