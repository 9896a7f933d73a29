package dev.onlooker.node;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.fork.Arrival;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.gossip.Agenda;
import dev.onlooker.node.gossip.ClusterGossip;
import dev.onlooker.node.gossip.Feed;
import dev.onlooker.node.gossip.Hearer;
import dev.onlooker.node.gossip.Members;
import dev.onlooker.node.gossip.Peer;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.gossip.Speaker;
import dev.onlooker.node.http.GossipRoutes;
import dev.onlooker.witness.store.Database;
import io.vertx.core.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's gossip, wired together: its cluster, its peers, and the feed that peers read. */
final class Network implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Network.class);
  private static final Duration RETRY = Duration.ofSeconds(1);

  final Shares shares = new Shares();
  final GossipRoutes routes;
  final Members members;

  private final Core core;
  private final Feed feed;
  private final Agenda agenda;
  private final List<Peer> peers;
  private final Optional<ClusterGossip> cluster;

  Network(Core core) {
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
    routes =
        new GossipRoutes(
            core.logs.inPublic(), feed, speaker, hearer, peers, config.limits().reportsPerSecond());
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
    core.alerts.onFired(alert -> evidenceFound(alert.origin()));
    core.detector.listen(
        new ForkDetector.Listener() {
          @Override
          public void newSteps(String origin, Set<String> channels) {
            feed.changed(origin);
            if (cluster.isPresent() && !channels.equals(Set.of(Arrival.CLUSTER))) {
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

  /** Completes once the cluster, if any, is joined. */
  CompletableFuture<Void> start() {
    CompletableFuture<Void> allHeard =
        CompletableFuture.allOf(
            peers.stream().map(Peer::start).toArray(CompletableFuture<?>[]::new));
    for (Peer peer : peers) {
      core.metrics.gauge(
          "onlooker.peer.up",
          "Whether a peer's last answer was good",
          () ->
              peer.status().lastHeard().isPresent() && peer.status().lastError().isEmpty() ? 1 : 0,
          "peer",
          peer.status().url().toString());
    }
    if (Database.await(core.store.isPaused())) {
      LOG.warn(
          peers.isEmpty()
              ? "the store was restored from a backup, and there are no peers to ask what it has"
                  + " missed; this key could now cosign a fork"
              : "the store was restored from a backup; nothing is cosigned until every peer has"
                  + " answered (see /v1/peers)");
      Future.fromCompletionStage(allHeard).onSuccess(none -> resume());
    }
    return cluster.map(member -> member.start(core.vertx)).orElseGet(() -> completedFuture(null));
  }

  private void resume() {
    Future.fromCompletionStage(core.store.unpause())
        .onComplete(
            done -> LOG.info("the restored store is in use"),
            failure -> core.vertx.setTimer(RETRY.toMillis(), id -> resume()));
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
    peers.forEach(Peer::close);
    cluster.ifPresent(ClusterGossip::close);
    feed.close();
    routes.close();
  }
}
