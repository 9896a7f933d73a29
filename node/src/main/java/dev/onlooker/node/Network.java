package dev.onlooker.node;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.IncomingStep;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.gossip.AdvertisedKeys;
import dev.onlooker.node.gossip.Agenda;
import dev.onlooker.node.gossip.ClusterGossip;
import dev.onlooker.node.gossip.Feed;
import dev.onlooker.node.gossip.Hearer;
import dev.onlooker.node.gossip.MemberRecall;
import dev.onlooker.node.gossip.Members;
import dev.onlooker.node.gossip.Peer;
import dev.onlooker.node.gossip.RecallAnswers;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.gossip.Speaker;
import dev.onlooker.node.http.GossipRoutes;
import dev.onlooker.node.recovery.RecoveryLoop;
import dev.onlooker.node.recovery.RecoveryParties;
import dev.onlooker.node.recovery.RecoveryReplies;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.OwnKey;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A node's gossip, wired together: its cluster, its peers, and the feed that peers read. */
final class Network implements AutoCloseable {
  final Shares shares = new Shares();
  final GossipRoutes routes;
  final Members members;
  final RecoveryLoop recovery;

  private final Core core;
  private final Feed feed;
  private final Agenda agenda;
  private final List<Peer> peers;
  private final Optional<ClusterGossip> cluster;
  private final Optional<MemberRecall> memberRecall;
  private final RecoveryParties parties;

  /** {@code patience} is how long others get to say what this witness has cosigned. */
  Network(Core core, Duration patience) {
    this.core = core;
    Config config = core.config;
    config.cluster().ifPresent(settings -> requireFree(settings.listen()));
    members = new Members(config.name(), config.cluster(), core.clock);
    feed = new Feed(core.logs.inPublic());
    agenda = new Agenda(core.logs);
    var speaker =
        new Speaker(config.name(), core.logs, core.store, core.detector, core.ledger, core.alerts);
    Hearer hearer = hearer(this::news);
    peers =
        config.peers().stream()
            .map(peer -> new Peer(peer, core.logs.inPublic(), core.fetcher, hearer, core.clock))
            .toList();
    List<OwnKey> ownKeys = DataFolder.publicKeys(config.data());
    Supplier<AdvertisedKeys> keyring =
        () -> AdvertisedKeys.of(config, ownKeys, core.clock.instant());
    var answers =
        new RecallAnswers(
            config.name(),
            keyring,
            core.ledger,
            core.alerts.records(),
            keys -> peers.forEach(peer -> peer.heardFrom(keys)));
    routes =
        new GossipRoutes(
            core.logs.inPublic(),
            feed,
            speaker,
            hearer,
            peers,
            config.limits().reportsPerSecond(),
            Optional.of(answers));
    cluster =
        config
            .cluster()
            .map(
                settings ->
                    new ClusterGossip(
                        settings,
                        core.data.storeId(),
                        agenda,
                        speaker,
                        // Every member has heard what one member says, so that is news to peers
                        // only.
                        hearer(feed::changed),
                        shares,
                        members,
                        core.metrics));
    var replies =
        new RecoveryReplies(
            core.witness.recovery(),
            core.data.waits(),
            keyring,
            core.cosigner.sealer(),
            core.ledger,
            core.alerts,
            config.peers(),
            core.clock);
    memberRecall = config.cluster().map(settings -> new MemberRecall(settings, answers, replies));
    cluster.ifPresent(gossip -> memberRecall.ifPresent(gossip::carry));
    parties = new RecoveryParties(peers, memberRecall, replies);
    recovery =
        new RecoveryLoop(
            config.name(),
            core.witness.recovery(),
            core.data.waits(),
            parties,
            replies,
            core.alerts,
            core.clock,
            patience);
    core.alerts.onFired(alert -> evidenceFound(alert.origin()));
    core.detector.listen(
        new ForkDetector.Listener() {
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
        });
  }

  private void evidenceFound(String origin) {
    feed.changed(origin);
    cluster.ifPresent(joined -> agenda.evidenceFound(origin));
  }

  private Hearer hearer(Consumer<String> onNews) {
    return new Hearer(
        core.logs, core.detector, core.ledger, core.alerts, core.clock, core.metrics, onNews);
  }

  /** There is something new to say of a log. */
  void news(String origin) {
    feed.changed(origin);
    if (cluster.isPresent()) {
      agenda.headsChanged(origin);
    }
  }

  /**
   * Completes once the cluster, if any, is joined, and the node signs or has found that it must
   * wait.
   */
  CompletableFuture<Void> start() {
    for (Peer peer : peers) {
      var unused = peer.start();
      core.metrics.gauge(
          "onlooker.peer.up",
          "Whether a peer's last answer was good",
          () ->
              peer.status().lastHeard().isPresent() && peer.status().lastError().isEmpty() ? 1 : 0,
          "peer",
          peer.status().url().toString());
    }
    core.metrics.gauge(
        "onlooker.signing",
        "Whether the store may sign, and is not waiting to learn what it has missed",
        () -> recovery.status().state() == Recovery.State.SIGNING ? 1 : 0);
    memberRecall.ifPresent(MemberRecall::start);
    return CompletableFuture.allOf(
        cluster
            .map(member -> member.start(core.vertx).thenRun(parties::joined))
            .orElseGet(() -> completedFuture(null)),
        recovery.start());
  }

  /** Hazelcast would find this out too, but later and less clearly. */
  private static void requireFree(Address address) {
    try (var probe = new ServerSocket()) {
      probe.bind(new InetSocketAddress(address.host(), address.port()));
    } catch (IOException e) {
      throw StartException.cannotListen("cluster.listen", address, e);
    }
  }

  @Override
  public void close() {
    recovery.close();
    memberRecall.ifPresent(MemberRecall::close);
    peers.forEach(Peer::close);
    cluster.ifPresent(ClusterGossip::close);
    feed.close();
    routes.close();
  }
}
