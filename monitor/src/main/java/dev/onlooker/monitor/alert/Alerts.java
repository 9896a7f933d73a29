package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns evidence into alerts: at most one open alert for a log, however often its fork is seen. The
 * store holds the evidence; the files in the evidence folder are copies, for people.
 */
public final class Alerts implements ForkDetector.Findings, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Alerts.class);
  private static final Executor AFTER_A_PAUSE =
      CompletableFuture.delayedExecutor(2, TimeUnit.SECONDS);

  private final Database database;
  private final Path evidenceFolder;
  private final Clock clock;
  private final List<Consumer<Alert>> listeners = new CopyOnWriteArrayList<>();

  /** Origins whose evidence is stored, or on its way to the store. */
  private final Set<String> proven = ConcurrentHashMap.newKeySet();

  private final Map<String, Alert> splitViews = new ConcurrentHashMap<>();
  private volatile boolean closed;

  /** Blocks while it loads the open alerts, each of which it logs again. */
  public Alerts(Database database, Path evidenceFolder, Clock clock) {
    this.database = database;
    this.evidenceFolder = evidenceFolder;
    this.clock = clock;
    database.migrate("alerts", AlertTable.SCHEMA);
    for (Alert alert : Database.await(database.read(AlertTable::open))) {
      if (Files.notExists(fileOf(alert))) {
        Database.await(evidence(alert.id())).ifPresent(evidence -> saveCopy(alert, evidence));
      }
      proven.add(alert.origin());
      announce(alert);
    }
  }

  /** Tells a listener of each new alert once it is stored. The listener must not block. */
  public void onFired(Consumer<Alert> listener) {
    listeners.add(listener);
  }

  @Override
  public boolean hasSplitView(Log log) {
    return proven.contains(log.origin());
  }

  @Override
  public void add(Evidence evidence) {
    String origin = evidence.log().origin();
    if (proven.add(origin)) {
      // The same two heads give the same ID on every node, so a pager can merge their alerts.
      String heads = evidence.smaller().head() + "\n" + evidence.larger().head();
      String id = Hash.sha256(heads.getBytes(UTF_8)).hex().substring(0, 24);
      Instant now = clock.instant().truncatedTo(ChronoUnit.MILLIS);
      store(
          new Alert(id, Alert.Kind.SPLIT_VIEW, Alert.State.FIRED, origin, evidence.summary(), now),
          EvidenceFile.write(evidence));
    }
  }

  /** A fork may never be seen again, so this keeps trying until the store takes it. */
  private void store(Alert alert, String evidence) {
    var unused =
        database
            .write(
                sql -> {
                  saveCopy(alert, evidence);
                  return AlertTable.insert(sql, alert, evidence);
                })
            .whenComplete(
                (inserted, failure) -> {
                  if (failure != null && !closed) {
                    LOG.error(
                        "{}: split view proven, but not stored yet: {}",
                        alert.origin(),
                        failure.getMessage());
                    AFTER_A_PAUSE.execute(() -> store(alert, evidence));
                  } else if (failure == null && inserted) {
                    announce(alert);
                  }
                });
  }

  private void announce(Alert alert) {
    splitViews.put(alert.origin(), alert);
    LOG.error(
        "{}: {} alert {}, fired at {}. {} Evidence: {}",
        alert.origin(),
        Alert.nameOf(alert.kind()),
        alert.id(),
        alert.firedAt(),
        alert.summary(),
        fileOf(alert));
    listeners.forEach(listener -> listener.accept(alert));
  }

  private void saveCopy(Alert alert, String evidence) {
    try {
      Files.createDirectories(evidenceFolder);
      DurableFiles.write(fileOf(alert), evidence.getBytes(UTF_8));
    } catch (IOException e) {
      LOG.warn(
          "cannot write {}: {}; the store has the evidence", fileOf(alert), DurableFiles.reason(e));
    }
  }

  private Path fileOf(Alert alert) {
    return evidenceFolder.resolve(alert.id() + ".json");
  }

  /** The open split-view alert of a log, once it is stored. */
  public Optional<Alert> splitView(String origin) {
    return Optional.ofNullable(splitViews.get(origin));
  }

  public int countOpen(Alert.Kind kind) {
    return (int) splitViews.values().stream().filter(alert -> alert.kind() == kind).count();
  }

  /**
   * Alerts in the order that they fired, starting after the one with {@code id}, if there is one.
   */
  public CompletableFuture<List<Alert>> after(String id, int limit) {
    return database.read(sql -> AlertTable.after(sql, id, limit));
  }

  public CompletableFuture<Optional<Alert>> withId(String id) {
    return database.read(sql -> AlertTable.withId(sql, id));
  }

  /** The evidence file of an alert. */
  public CompletableFuture<Optional<String>> evidence(String id) {
    return database.read(sql -> AlertTable.evidence(sql, id));
  }

  @Override
  public void close() {
    closed = true;
  }
}
