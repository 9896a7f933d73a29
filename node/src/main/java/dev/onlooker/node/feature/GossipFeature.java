package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.IncomingStep;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.gossip.AdvertisedKeys;
import dev.onlooker.node.gossip.Agenda;
import dev.onlooker.node.gossip.ClusterGossip;
import dev.onlooker.node.gossip.Feed;
import dev.onlooker.node.gossip.Hearer;
import dev.onlooker.node.gossip.MemberRecall;
import dev.onlooker.node.gossip.Members;
import dev.onlooker.node.gossip.Peer;
import dev.onlooker.node.gossip.PeerHealth;
import dev.onlooker.node.gossip.RecallAnswers;
import dev.onlooker.node.gossip.RecoveryInquiry;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.gossip.Speaker;
import dev.onlooker.node.http.GossipRoutes;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.OwnKey;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** Tells the cluster and the peers what this node has seen, and hears what they have. */
public final class GossipFeature implements Feature {
  private final Environment env;
  private final EventLoops loops;
  private final Members members;
  private final Feed feed;
  private final Agenda agenda;
  private final List<Peer> peers;
  private final PeerHealth peerHealth;
  private final Supplier<AdvertisedKeys> keys;
  private final RecallAnswers answers;
  private final GossipRoutes routes;
  private final Optional<ClusterGossip> cluster;
  private CompletableFuture<Void> joined = CompletableFuture.completedFuture(null);

  public GossipFeature(
      Environment env,
      EventLoops loops,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature catalog,
      WitnessFeature witnessing,
      Shares shares) {
    this.env = env;
    this.loops = loops;
    Config config = env.config();
    Clock clock = env.clock();
    Alerts alerts = alerting.alerts();
    KnownLogs logs = catalog.all();
    ForkDetector detector = witnessing.intake().detector();
    Ledger ledger = witnessing.ledger();
    members = new Members(config.name(), config.cluster(), clock);
    feed = new Feed(logs.inPublic());
    agenda = new Agenda(logs);
    var speaker = new Speaker(config.name(), logs, store.heads(), detector, ledger, alerts);
    Function<Consumer<String>, Hearer> hearerTelling =
        onNews -> new Hearer(logs, detector, ledger, alerts, clock, env.metrics(), onNews);
    Hearer hearer = hearerTelling.apply(this::news);
    peers =
        config.peers().stream()
            .map(peer -> new Peer(peer, logs.inPublic(), loops.fetcher(), hearer, clock))
            .toList();
    peerHealth =
        new PeerHealth(
            peers, members, alerting.warnings(), config.monitoring(), clock, shares::owns);
    List<OwnKey> ownKeys = DataFolder.publicKeys(config.data());
    keys = () -> AdvertisedKeys.of(config, ownKeys, clock.instant());
    answers =
        new RecallAnswers(
            config.name(),
            keys,
            ledger,
            alerts.records(),
            askers -> peers.forEach(peer -> peer.heardFrom(askers)));
    routes =
        new GossipRoutes(
            logs.inPublic(),
            feed,
            speaker,
            hearer,
            peers,
            config.limits().reportsPerSecond(),
            Optional.of(answers));
    // Every member has heard what one member says, so that is news to peers only.
    cluster =
        config
            .cluster()
            .map(
                settings ->
                    new ClusterGossip(
                        settings,
                        store.folder().storeId(),
                        agenda,
                        speaker,
                        hearerTelling.apply(feed::changed),
                        shares,
                        members,
                        env.metrics()));
    witnessing.onCosigned(this::news);
    alerts.onFired(alert -> evidenceFound(alert.origin()));
    detector.listen(new DetectorNews());
    peers.forEach(this::measure);
  }

  private final class DetectorNews implements ForkDetector.Listener {
    @Override
    public void newSteps(String origin, Set<String> channels) {
      feed.changed(origin);
      if (cluster.isPresent() && !channels.equals(Set.of(IncomingStep.CLUSTER))) {
        agenda.stepsAdded();
      }
    }

    @Override
    public void forkWaits(String origin) {
      evidenceFound(origin);
    }
  }

  /** There is something new to say of a log. */
  private void news(String origin) {
    feed.changed(origin);
    if (cluster.isPresent()) {
      agenda.headsChanged(origin);
    }
  }

  private void evidenceFound(String origin) {
    feed.changed(origin);
    if (cluster.isPresent()) {
      agenda.evidenceFound(origin);
    }
  }

  private void measure(Peer peer) {
    env.metrics()
        .gauge(
            "onlooker.peer.up",
            "Whether a peer's last answer was good",
            () ->
                peer.status().lastHeard().isPresent() && peer.status().lastError().isEmpty()
                    ? 1
                    : 0,
            "peer",
            peer.status().url().toString());
  }

  public Members members() {
    return members;
  }

  public List<Peer> peers() {
    return peers;
  }

  Supplier<AdvertisedKeys> keys() {
    return keys;
  }

  /** Has the cluster, if there is one, carry the questions of recovery and their answers. */
  Optional<MemberRecall> askMembers(RecoveryInquiry inquiry) {
    Optional<MemberRecall> recall =
        env.config().cluster().map(settings -> new MemberRecall(settings, answers, inquiry));
    cluster.ifPresent(gossip -> recall.ifPresent(gossip::carry));
    return recall;
  }

  @Override
  public void addRoutes(RouteTable table) {
    table.onBoth(audience -> routes);
  }

  @Override
  public void start() {
    env.onStop(this::stop);
    for (Peer peer : peers) {
      var unused = peer.start();
    }
    cluster.ifPresent(member -> joined = member.start(loops.vertx()));
  }

  @Override
  public void tick() {
    peerHealth.check();
  }

  /** Completes once the cluster, if any, is joined. */
  @Override
  public CompletableFuture<Void> started() {
    return joined;
  }

  private void stop() {
    peers.forEach(Peer::close);
    cluster.ifPresent(ClusterGossip::close);
    feed.close();
    routes.close();
  }
}
