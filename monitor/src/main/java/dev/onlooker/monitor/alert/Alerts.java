package dev.onlooker.monitor.alert;

import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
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
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's alerts: at most one open alert of a kind for a log, however often its cause is seen. */
@Internal
public final class Alerts implements ForkDetector.Findings, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Alerts.class);
  private static final Executor AFTER_A_PAUSE =
      CompletableFuture.delayedExecutor(2, TimeUnit.SECONDS);

  /** How long a caller waits for a store that is failing. The alert itself waits for ever. */
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private static final int MAX_ERROR = 1000;

  /** What else a proven fork does, in the commit of its alert. */
  public interface Consequence {
    /** Says whether it halted the log. */
    boolean halt(Sql sql, String origin) throws SQLException;
  }

  record Slot(Alert.Kind kind, String origin) {
    Slot(Alert alert) {
      this(alert.kind(), alert.origin());
    }
  }

  final Database database;
  final AlertTransitions transitions;
  final Clock clock;
  private final Records records;
  private final EvidenceFolder copies;
  private final WaitingEquivocations equivocations;
  private final List<Consumer<Alert>> whenFired = new CopyOnWriteArrayList<>();
  private final List<Consumer<Alert>> whenResolved = new CopyOnWriteArrayList<>();

  /** Alerts that are open, or on their way to or from that. */
  private final Set<Slot> taken = ConcurrentHashMap.newKeySet();

  private final Map<Slot, Alert> open = new ConcurrentHashMap<>();
  private final Set<String> resolving = ConcurrentHashMap.newKeySet();

  private volatile Consequence onFork = (sql, origin) -> false;
  private volatile boolean closed;

  /** Blocks while it loads the open alerts, each of which it logs again. */
  public Alerts(
      Database database, Path evidenceFolder, List<Route> routes, Sealer sealer, Clock clock) {
    this.database = database;
    this.records = new Records(database);
    this.transitions = new AlertTransitions(new Journal(sealer, clock), routes);
    this.copies = new EvidenceFolder(evidenceFolder);
    this.clock = clock;
    this.equivocations = new WaitingEquivocations(database, this);
    Database.await(sync());
    equivocations.fireWaiting();
  }

  public Records records() {
    return records;
  }

  /**
   * Takes up what other replicas have fired or resolved. As a write, it is ordered with our own.
   */
  public CompletableFuture<?> sync() {
    return database.write(
        sql -> {
          List<Alert> found = AlertTable.open(sql);
          for (Alert alert : found) {
            if (alert.kind().isProven() && !open.containsKey(new Slot(alert))) {
              AlertTable.evidence(sql, alert.id()).ifPresent(file -> copies.save(alert, file));
            }
          }
          return found;
        },
        found -> {
          Set<String> stillOpen = found.stream().map(Alert::id).collect(Collectors.toSet());
          open.values().stream()
              .filter(alert -> !stillOpen.contains(alert.id()))
              .forEach(this::forget);
          found.stream()
              .filter(alert -> !open.containsKey(new Slot(alert)))
              .forEach(this::announce);
        });
  }

  /** Signs the steps that a key outside the process has yet to sign. Blocks. */
  public void sealWaiting() throws MalformedException {
    transitions.journal().sealWaiting(database);
  }

  /** Tells a listener of each new alert once it is stored. The listener must not block. */
  public void onFired(Consumer<Alert> listener) {
    whenFired.add(listener);
  }

  /** The same for each alert that is resolved. */
  public void onResolved(Consumer<Alert> listener) {
    whenResolved.add(listener);
  }

  public void onFork(Consequence consequence) {
    onFork = consequence;
  }

  @Override
  public boolean hasSplitView(Log log) {
    return taken.contains(new Slot(Alert.Kind.SPLIT_VIEW, log.origin()));
  }

  @Override
  public void add(Evidence evidence) {
    var unused = report(evidence);
  }

  @Override
  public CompletableFuture<Boolean> report(Evidence evidence) {
    return fire(
            finding(Alert.Kind.SPLIT_VIEW, evidence.log().origin(), evidence.summary()),
            AlertIds.of(evidence),
            Optional.of(EvidenceFile.write(evidence)))
        .completeOnTimeout(false, PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Whether the log's open split view is of these two heads. */
  public boolean hasSplitViewOf(String origin, List<TreeState> heads) {
    return open(Alert.Kind.SPLIT_VIEW, origin)
        .filter(alert -> heads.size() == 2 && AlertIds.of(origin, heads).contains(alert.id()))
        .isPresent();
  }

  /** If the log's open alert accuses another witness, this one's fires once that is resolved. */
  public void add(Equivocation proof) {
    equivocations.add(proof);
  }

  /** A finding that dates from now. */
  Finding finding(Alert.Kind kind, String origin, String summary) {
    return new Finding(kind, origin, summary, clock.instant(), List.of());
  }

  /** Raises an alert that has no evidence, unless the log has one of that kind open. */
  public void raise(Finding finding) {
    if (!taken.contains(new Slot(finding.kind(), finding.origin()))) {
      var unused = fire(finding, List.of(AlertIds.random()), Optional.empty());
    }
  }

  /** The same, and says whether this very finding was stored as a new alert. */
  public CompletableFuture<Boolean> raiseOnce(Finding finding) {
    return fire(finding, List.of(AlertIds.random()), Optional.empty())
        .completeOnTimeout(false, PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
  }

  private enum Firing {
    FIRED,
    /** An operator has resolved this very evidence, or another replica was first with it. */
    KNOWN,
    /** Another replica has opened an alert of this kind. */
    BLOCKED
  }

  /** Says whether the store has an alert with one of these IDs afterwards. */
  CompletableFuture<Boolean> fire(Finding finding, List<String> ids, Optional<String> evidence) {
    var slot = new Slot(finding.kind(), finding.origin());
    if (!taken.add(slot)) {
      return CompletableFuture.completedFuture(false);
    }
    var alert =
        new Alert(
            ids.get(0),
            finding.kind(),
            Alert.State.FIRED,
            finding.origin(),
            Text.printable(finding.summary()),
            finding.since().truncatedTo(ChronoUnit.MILLIS),
            now(),
            finding.errors().stream()
                .map(error -> Text.printable(Text.clip(error, MAX_ERROR)))
                .toList(),
            Optional.empty(),
            Optional.empty());
    var stored = new CompletableFuture<Boolean>();
    persist(
        finding,
        sql -> insert(sql, alert, ids, evidence),
        firing -> {
          if (firing == Firing.FIRED) {
            announce(alert);
          } else if (!open.containsKey(slot)) {
            taken.remove(slot);
          }
          stored.complete(firing != Firing.BLOCKED);
        });
    return stored;
  }

  private Firing insert(Sql sql, Alert alert, List<String> ids, Optional<String> evidence)
      throws SQLException {
    for (String id : ids) {
      if (AlertTable.withId(sql, id, AlertTable.View.ALL).isPresent()) {
        return Firing.KNOWN;
      }
    }
    if (!transitions.fire(sql, alert, evidence)) {
      return Firing.BLOCKED;
    }
    if (alert.kind() == Alert.Kind.SPLIT_VIEW && onFork.halt(sql, alert.origin())) {
      transitions.journal().add(sql, alert.id(), "halted", Json.object());
    }
    evidence.ifPresent(file -> copies.save(alert, file));
    return Firing.FIRED;
  }

  /** Resolves the log's alert of a kind, if it has one open. */
  public void resolve(Alert.Kind kind, String origin) {
    Alert alert = open.get(new Slot(kind, origin));
    if (alert != null && !kind.isProven() && resolving.add(alert.id())) {
      persist(
          finding(kind, origin, alert.summary()),
          sql -> transitions.resolve(sql, alert, now(), Json.object()),
          resolved -> forget(alert));
    }
  }

  Instant now() {
    return clock.instant().truncatedTo(ChronoUnit.MILLIS);
  }

  void forget(Alert alert) {
    resolving.remove(alert.id());
    var slot = new Slot(alert);
    if (open(alert.kind(), alert.origin())
        .filter(known -> known.id().equals(alert.id()))
        .isPresent()) {
      open.remove(slot);
      taken.remove(slot);
      LOG.info(
          "{}: {} alert {} is resolved", alert.origin(), Alert.nameOf(alert.kind()), alert.id());
      whenResolved.forEach(listener -> listener.accept(alert));
      if (alert.kind() == Alert.Kind.WITNESS_EQUIVOCATION) {
        equivocations.resolved(alert.origin());
      }
    }
  }

  /** A fork may never be seen again, so this keeps trying until the store takes it. */
  <T> void persist(Finding alert, Database.Work<T> change, Consumer<T> then) {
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

  private void announce(Alert alert) {
    taken.add(new Slot(alert));
    open.put(new Slot(alert), alert);
    (alert.kind().severity() == Alert.Severity.CRITICAL ? LOG.atError() : LOG.atWarn())
        .addKeyValue("origin", alert.origin())
        .addKeyValue("kind", Alert.nameOf(alert.kind()))
        .addKeyValue("alert", alert.id())
        .log(
            "{}: {} alert {}, fired at {}. {}{}",
            alert.origin(),
            Alert.nameOf(alert.kind()),
            alert.id(),
            alert.firedAt(),
            alert.summary(),
            alert.kind().isProven()
                ? " Evidence: " + copies.fileOf(alert)
                : " " + alert.kind().action());
    whenFired.forEach(listener -> listener.accept(alert));
  }

  /** A log's open alert of a kind, once it is stored. Its state may have moved on since. */
  public Optional<Alert> open(Alert.Kind kind, String origin) {
    return Optional.ofNullable(open.get(new Slot(kind, origin)));
  }

  public List<Alert> open(Alert.Kind kind) {
    return open.values().stream().filter(alert -> alert.kind() == kind).toList();
  }

  @Override
  public void close() {
    closed = true;
  }
}
