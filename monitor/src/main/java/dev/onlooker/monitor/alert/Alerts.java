package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.merkle.Hash;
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
import java.util.Comparator;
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
  private final List<Consumer<Alert>> whenFired = new CopyOnWriteArrayList<>();
  private final List<Consumer<Alert>> whenResolved = new CopyOnWriteArrayList<>();

  /** Alerts that are open, or on their way to or from that. */
  private final Set<Slot> taken = ConcurrentHashMap.newKeySet();

  private final Map<Slot, Alert> open = new ConcurrentHashMap<>();
  private final Set<String> resolving = ConcurrentHashMap.newKeySet();

  /** The origin and the witness of each equivocation that is open or waiting. */
  private final Set<List<String>> accused = ConcurrentHashMap.newKeySet();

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
    database.migrate("waiting-equivocations", WaitingEquivocations.SCHEMA);
    Database.await(sync());
    fireWaiting();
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
            idsOf("", evidence),
            Optional.of(EvidenceFile.write(evidence)))
        .completeOnTimeout(false, PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Whether the log's open split view is of these two heads. */
  public boolean hasSplitViewOf(String origin, List<TreeState> heads) {
    return open(Alert.Kind.SPLIT_VIEW, origin)
        .filter(alert -> heads.size() == 2 && idsOf("", origin, heads).contains(alert.id()))
        .isPresent();
  }

  /** If the log's open alert accuses another witness, this one's fires once that is resolved. */
  public void add(Equivocation proof) {
    String origin = proof.fork().log().origin();
    String witness = proof.witness().toString();
    var accusation = List.of(origin, witness);
    if (!accused.add(accusation)) {
      return;
    }
    List<String> ids = idsOf(proof.witness().publicKey() + "\n", proof.fork());
    String file = EquivocationFile.write(proof);
    Finding finding = finding(Alert.Kind.WITNESS_EQUIVOCATION, origin, proof.summary());
    var waiting =
        new WaitingEquivocations.Waiting(origin, witness, ids.get(0), proof.summary(), file);
    var unused =
        fire(finding, ids, Optional.of(file))
            .thenAccept(
                stored -> {
                  if (!stored) {
                    persist(
                        finding, sql -> WaitingEquivocations.add(sql, waiting), n -> fireWaiting());
                  } else if (open(finding.kind(), origin)
                      .filter(it -> it.id().equals(ids.get(0)))
                      .isEmpty()) {
                    accused.remove(accusation);
                  }
                });
  }

  private void fireWaiting() {
    var unused =
        database.write(WaitingEquivocations::unfired).thenAccept(all -> all.forEach(this::fire));
  }

  private void fire(WaitingEquivocations.Waiting next) {
    var unused =
        fire(
            finding(Alert.Kind.WITNESS_EQUIVOCATION, next.origin(), next.summary()),
            List.of(next.id()),
            Optional.of(next.evidence()));
  }

  private Finding finding(Alert.Kind kind, String origin, String summary) {
    return new Finding(kind, origin, summary, clock.instant(), List.of());
  }

  /**
   * The same two heads give the same ID on every node, so a pager can merge their alerts. That is
   * the first one here. The second is what 0.1 may have stored for two heads of one size.
   */
  private static List<String> idsOf(String accused, Evidence fork) {
    return idsOf(
        accused,
        fork.log().origin(),
        List.of(fork.smaller().head().state(), fork.larger().head().state()));
  }

  private static List<String> idsOf(String accused, String origin, List<TreeState> two) {
    List<String> heads =
        two.stream()
            .sorted(Comparator.comparingLong(TreeState::size).thenComparing(it -> it.root().hex()))
            .map(head -> origin + " at size " + head.size() + " with root " + head.root())
            .toList();
    return List.of(
        idOf(accused + heads.get(0) + "\n" + heads.get(1)),
        idOf(accused + heads.get(1) + "\n" + heads.get(0)));
  }

  private static String idOf(String seed) {
    return Hash.sha256(seed.getBytes(UTF_8)).hex().substring(0, 24);
  }

  /** Raises an alert that has no evidence, unless the log has one of that kind open. */
  public void raise(Finding finding) {
    if (!taken.contains(new Slot(finding.kind(), finding.origin()))) {
      var unused = fire(finding, List.of(idOf(UUID.randomUUID().toString())), Optional.empty());
    }
  }

  private enum Firing {
    FIRED,
    /** An operator has resolved this very evidence, or another replica was first with it. */
    KNOWN,
    /** Another replica has opened an alert of this kind. */
    BLOCKED
  }

  /** Says whether the store has an alert with one of these IDs afterwards. */
  private CompletableFuture<Boolean> fire(
      Finding finding, List<String> ids, Optional<String> evidence) {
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
      if (AlertTable.withId(sql, id, false).isPresent()) {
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
        accused.removeIf(accusation -> accusation.get(0).equals(alert.origin()));
        fireWaiting();
      }
    }
  }

  /** A fork may never be seen again, so this keeps trying until the store takes it. */
  private <T> void persist(Finding alert, Database.Work<T> change, Consumer<T> then) {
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
