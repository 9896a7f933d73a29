package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.EquivocationFile;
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
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's alerts: at most one open alert of a kind for a log, however often its cause is seen. The
 * store holds their evidence; the files in the evidence folder are copies, for people.
 */
public final class Alerts implements ForkDetector.Findings, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Alerts.class);
  private static final Executor AFTER_A_PAUSE =
      CompletableFuture.delayedExecutor(2, TimeUnit.SECONDS);

  private record Slot(Alert.Kind kind, String origin) {
    Slot(Alert alert) {
      this(alert.kind(), alert.origin());
    }
  }

  private final Database database;
  private final Path evidenceFolder;
  private final List<String> channels;
  private final Clock clock;
  private final List<Consumer<Alert>> listeners = new CopyOnWriteArrayList<>();

  /** Alerts that are open, or on their way to or from that. */
  private final Set<Slot> taken = ConcurrentHashMap.newKeySet();

  private final Map<Slot, Alert> open = new ConcurrentHashMap<>();
  private final Set<String> resolving = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  /** Blocks while it loads the open alerts, each of which it logs again. */
  public Alerts(Database database, Path evidenceFolder, List<Channel> channels, Clock clock) {
    this.channels = channels.stream().map(Channel::name).toList();
    this.database = database;
    this.evidenceFolder = evidenceFolder;
    this.clock = clock;
    database.migrate("alerts", AlertTable.SCHEMA);
    database.migrate("outbox", Outbox.SCHEMA);
    Database.await(sync());
  }

  /**
   * Takes up what other replicas have fired or resolved. As a write, it is ordered with our own.
   */
  public CompletableFuture<?> sync() {
    return database.write(
        sql -> {
          var found = new LinkedHashMap<Alert, Optional<String>>();
          for (Alert alert : AlertTable.open(sql)) {
            Optional<String> evidence =
                open.containsKey(new Slot(alert))
                    ? Optional.empty()
                    : AlertTable.evidence(sql, alert.id());
            evidence
                .filter(file -> Files.notExists(fileOf(alert)))
                .ifPresent(file -> saveCopy(alert, file));
            found.put(alert, evidence);
          }
          return found;
        },
        found -> {
          Set<String> stillOpen =
              found.keySet().stream().map(Alert::id).collect(Collectors.toSet());
          open.values().stream()
              .filter(alert -> !stillOpen.contains(alert.id()))
              .forEach(this::forget);
          found.forEach(
              (alert, evidence) -> {
                if (!open.containsKey(new Slot(alert))) {
                  announce(alert, evidence.isPresent());
                }
              });
        });
  }

  /** Tells a listener of each new alert once it is stored. The listener must not block. */
  public void onFired(Consumer<Alert> listener) {
    listeners.add(listener);
  }

  @Override
  public boolean hasSplitView(Log log) {
    return taken.contains(new Slot(Alert.Kind.SPLIT_VIEW, log.origin()));
  }

  @Override
  public void add(Evidence evidence) {
    // The same two heads give the same ID on every node, so a pager can merge their alerts.
    String heads = evidence.smaller().head() + "\n" + evidence.larger().head();
    fire(
        Alert.Kind.SPLIT_VIEW,
        evidence.log().origin(),
        heads,
        evidence.summary(),
        List.of(),
        Optional.of(EvidenceFile.write(evidence)));
  }

  public void add(Equivocation equivocation) {
    Evidence fork = equivocation.fork();
    fire(
        Alert.Kind.WITNESS_EQUIVOCATION,
        fork.log().origin(),
        equivocation.witness().publicKey()
            + "\n"
            + fork.smaller().head()
            + "\n"
            + fork.larger().head(),
        equivocation.summary(),
        List.of(),
        Optional.of(EquivocationFile.write(equivocation)));
  }

  /** Raises an alert that has no evidence, unless the log has one of that kind open. */
  public void raise(Alert.Kind kind, String origin, String summary, List<String> errors) {
    fire(kind, origin, UUID.randomUUID().toString(), summary, errors, Optional.empty());
  }

  private void fire(
      Alert.Kind kind,
      String origin,
      String seed,
      String summary,
      List<String> errors,
      Optional<String> evidence) {
    if (!taken.add(new Slot(kind, origin))) {
      return;
    }
    String id = Hash.sha256(seed.getBytes(UTF_8)).hex().substring(0, 24);
    var alert =
        new Alert(
            id,
            kind,
            Alert.State.FIRED,
            origin,
            summary,
            clock.instant().truncatedTo(ChronoUnit.MILLIS),
            errors);
    persist(
        alert,
        sql -> {
          boolean inserted = AlertTable.insert(sql, alert, evidence.orElse(""));
          if (inserted) {
            Outbox.add(sql, channels, id, Alert.State.FIRED);
            evidence.ifPresent(file -> saveCopy(alert, file));
          }
          return inserted;
        },
        inserted -> {
          // If another replica was first, the next sync brings its alert.
          if (inserted) {
            announce(alert, evidence.isPresent());
          }
        });
  }

  /** Resolves the log's alert of a kind, if it has one open. */
  public void resolve(Alert.Kind kind, String origin) {
    Alert alert = open.get(new Slot(kind, origin));
    if (alert != null && resolving.add(alert.id())) {
      persist(
          alert,
          sql -> {
            int rows = AlertTable.resolve(sql, alert.id(), clock.instant());
            if (rows == 1) {
              Outbox.add(sql, channels, alert.id(), Alert.State.RESOLVED);
            }
            return rows;
          },
          rows -> forget(alert));
    }
  }

  private void forget(Alert alert) {
    resolving.remove(alert.id());
    if (open.remove(new Slot(alert), alert)) {
      taken.remove(new Slot(alert));
      LOG.info(
          "{}: {} alert {} is resolved", alert.origin(), Alert.nameOf(alert.kind()), alert.id());
    }
  }

  /** A fork may never be seen again, so this keeps trying until the store takes it. */
  private <T> void persist(Alert alert, Database.Work<T> change, Consumer<T> then) {
    var unused =
        database
            .write(change, then)
            .whenComplete(
                (done, failure) -> {
                  if (failure != null && !closed) {
                    LOG.error(
                        "{}: {} alert is not stored yet: {}",
                        alert.origin(),
                        Alert.nameOf(alert.kind()),
                        failure.getMessage());
                    AFTER_A_PAUSE.execute(() -> persist(alert, change, then));
                  }
                });
  }

  private void announce(Alert alert, boolean hasEvidence) {
    taken.add(new Slot(alert));
    open.put(new Slot(alert), alert);
    (alert.kind().severity() == Alert.Severity.CRITICAL ? LOG.atError() : LOG.atWarn())
        .log(
            "{}: {} alert {}, fired at {}. {}{}",
            alert.origin(),
            Alert.nameOf(alert.kind()),
            alert.id(),
            alert.firedAt(),
            alert.summary(),
            hasEvidence ? " Evidence: " + fileOf(alert) : "");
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

  /** A log's open alert of a kind, once it is stored. */
  public Optional<Alert> open(Alert.Kind kind, String origin) {
    return Optional.ofNullable(open.get(new Slot(kind, origin)));
  }

  public List<Alert> open(Alert.Kind kind) {
    return open.values().stream().filter(alert -> alert.kind() == kind).toList();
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
