package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Desk;
import dev.onlooker.node.gossip.MemberRecall;
import dev.onlooker.node.http.PublicRecovery;
import dev.onlooker.node.http.RecoveryRoutes;
import dev.onlooker.node.recovery.RecoveryLoop;
import dev.onlooker.node.recovery.RecoveryParties;
import dev.onlooker.node.recovery.RecoveryReplies;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.store.WaitStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Asks peers and members what this witness has cosigned, and lets the store sign once it may. */
public final class RecoveryFeature implements Feature {
  private final Environment env;
  private final StoreFeature store;
  private final Alerts alerts;
  private final GossipFeature gossip;
  private final Optional<MemberRecall> members;
  private final RecoveryParties parties;
  private final RecoveryLoop loop;
  private CompletableFuture<Void> decided = new CompletableFuture<>();

  public RecoveryFeature(
      Environment env,
      StoreFeature store,
      AlertsFeature alerting,
      WitnessFeature witnessing,
      GossipFeature gossip) {
    this.env = env;
    this.store = store;
    this.alerts = alerting.alerts();
    this.gossip = gossip;
    WaitStore waits = store.folder().waits();
    var replies =
        new RecoveryReplies(
            witnessing.recovery(),
            waits,
            gossip.keys(),
            store.cosigner().sealer(),
            witnessing.ledger(),
            alerts,
            env.config().peers(),
            env.clock());
    members = gossip.askMembers(replies);
    parties = new RecoveryParties(gossip.peers(), members, replies);
    loop =
        new RecoveryLoop(
            env.config().name(),
            witnessing.recovery(),
            waits,
            parties,
            replies,
            alerts,
            env.clock(),
            env.inputs().patience());
    env.metrics()
        .gauge(
            "onlooker.signing",
            "Whether the store may sign, and is not waiting to learn what it has missed",
            () -> isSigning() ? 1 : 0);
  }

  /** False while the store waits to learn what it has missed. */
  public boolean isSigning() {
    return loop.status().state() == Recovery.State.SIGNING;
  }

  @Override
  public void addRoutes(RouteTable routes) {
    routes.forOperators(
        operators -> RecoveryRoutes.ending(loop, new Desk(alerts, store.heads()), env.clock()));
    routes.onBoth(
        audience ->
            audience.isOperators()
                ? RecoveryRoutes.reading(loop::status, store.database()::caveats)
                : RecoveryRoutes.reading(() -> PublicRecovery.of(loop.status()), List::of));
  }

  @Override
  public void start() {
    members.ifPresent(
        recall -> {
          env.onStop(recall::close);
          recall.start();
        });
    env.onStop(loop::close);
    decided = CompletableFuture.allOf(gossip.started().thenRun(parties::joined), loop.start());
  }

  /** Completes once the node signs, or has found that it must wait. */
  @Override
  public CompletableFuture<Void> started() {
    return decided;
  }
}
