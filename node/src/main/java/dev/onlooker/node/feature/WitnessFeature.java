package dev.onlooker.node.feature;

import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.attest.Conduct;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.attest.Quorums;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.http.CheckRoutes;
import dev.onlooker.node.http.LogRoutes;
import dev.onlooker.node.http.PastRoutes;
import dev.onlooker.node.http.PushRoutes;
import dev.onlooker.node.http.SubtreeRoutes;
import dev.onlooker.node.logs.ClockCheck;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.SigningHealth;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.store.SqlHeadStore;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Cosigns heads, keeps what other witnesses have cosigned, and serves the witness protocol. */
public final class WitnessFeature implements Feature {
  private final Environment env;
  private final StoreFeature store;
  private final LogsFeature logs;
  private final Witness witness;
  private final Quorums quorums;
  private final Ledger ledger;
  private final Intake intake;
  private final List<Consumer<String>> newsListeners = new CopyOnWriteArrayList<>();
  private volatile Consumer<Head> onHead = head -> {};

  public WitnessFeature(
      Environment env,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature logs,
      ForksFeature forks) {
    this.env = env;
    this.store = store;
    this.logs = logs;
    Config config = env.config();
    Clock clock = env.clock();
    ForkDetector detector = forks.detector();
    SqlHeadStore heads = store.heads();
    witness = new Witness(new Recovery(store.cosigner(), heads), heads, clock);
    quorums = new Quorums(config.policy(), alerting.warnings(), clock);
    ledger =
        new Ledger(
            store.cosigner().allKeys(),
            config.otherWitnesses(),
            store.database(),
            heads,
            quorums,
            new Conduct(witness, heads, alerting.alerts(), clock),
            detector);
    KnownLogs known = logs.all();
    ledger.recall().knowing(known);
    alerting.alerts().onFired(alert -> known.withOrigin(alert.origin()).ifPresent(ledger::forked));
    known.follow(changed -> changed.forEach(ledger::forget));
    var clockCheck = new ClockCheck(alerting.warnings(), clock);
    intake =
        new Intake(
            config.name(),
            witness,
            detector,
            clock,
            (log, cosigned) -> {
              ledger.cosigned(log, cosigned);
              clockCheck.cosigned(log, cosigned.head());
              onHead.accept(cosigned.head());
              if (!log.config().isPrivate()) {
                env.metrics().publicHeadStored();
              }
            },
            origin -> newsListeners.forEach(listener -> listener.accept(origin)),
            Optional.of(
                new SigningHealth(config.name(), alerting.alerts(), alerting.warnings(), clock)));
  }

  /** The one way to have a head cosigned. */
  public Intake intake() {
    return intake;
  }

  public Ledger ledger() {
    return ledger;
  }

  /** The listener hears of a log's origin after each of its heads is cosigned. */
  public void onCosigned(Consumer<String> listener) {
    newsListeners.add(listener);
  }

  /** The same, for a listener that needs the head. It must not block. */
  public void onHeadCosigned(Consumer<Head> listener) {
    onHead = onHead.andThen(listener);
  }

  public Recovery recovery() {
    return witness.recovery();
  }

  @Override
  public void addRoutes(RouteTable routes) {
    int waiting = env.config().limits().waitingRequests();
    // A private log pushes to the public listener too.
    routes.inPublic(new PushRoutes(logs.all(), intake, waiting, env.clock(), env.metrics()));
    routes.inPublic(new SubtreeRoutes(logs.all().inPublic(), witness, store.cosigner(), waiting));
    routes.onBothWithoutToken(
        audience -> new CheckRoutes(logs.visibleTo(audience), store.heads(), ledger));
    routes.onBoth(
        audience -> new LogRoutes(logs.visibleTo(audience), store.heads(), ledger, quorums));
    routes.onBoth(audience -> new PastRoutes(logs.visibleTo(audience), store.history(), ledger));
  }

  @Override
  public void tick() {
    quorums.check();
  }
}
