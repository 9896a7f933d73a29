package dev.onlooker.node.gossip;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.config.Monitoring;
import dev.onlooker.witness.wire.Internal;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Raises {@code peer-unreachable} for a peer that stays silent, or a cluster that this node stays
 * cut off from.
 */
@Internal
public final class PeerHealth {
  /** A peer is someone else's, and its restarts and upgrades are no reason to wake anyone here. */
  private static final Duration SHORTEST_GRACE = Duration.ofMinutes(10);

  private static final String CLUSTER = "the cluster";

  private final List<Peer> peers;
  private final Members members;
  private final Warnings warnings;
  private final Duration grace;
  private final Clock clock;
  private final Predicate<String> isOurs;

  /** {@code isOurs} says whether a peer is this replica's to judge. */
  public PeerHealth(
      List<Peer> peers,
      Members members,
      Warnings warnings,
      Monitoring monitoring,
      Clock clock,
      Predicate<String> isOurs) {
    this.peers = peers;
    this.members = members;
    this.warnings = warnings;
    this.grace =
        monitoring.grace().filter(set -> set.compareTo(SHORTEST_GRACE) > 0).orElse(SHORTEST_GRACE);
    this.clock = clock;
    this.isOurs = isOurs;
    List<String> addresses = peers.stream().map(peer -> peer.party().address()).toList();
    warnings.dismiss(
        (kind, address) ->
            kind == Alert.Kind.PEER_UNREACHABLE
                && !addresses.contains(address)
                && !(address.equals(CLUSTER) && members.expected() > 0));
  }

  public void check() {
    checkPeers();
    if (members.expected() > 0) {
      checkCluster();
    }
  }

  private void checkPeers() {
    for (Peer peer : peers) {
      String address = peer.party().address();
      Peer.Status status = peer.status();
      if (!isOurs.test(address) || (status.lastHeard().isEmpty() && status.lastError().isEmpty())) {
        warnings.drop(Alert.Kind.PEER_UNREACHABLE, address);
      } else {
        warnings.lasting(
            Alert.Kind.PEER_UNREACHABLE,
            address,
            grace,
            status
                .lastError()
                .map(
                    error ->
                        new Finding(
                            Alert.Kind.PEER_UNREACHABLE,
                            address,
                            "This node has not been able to read the peer.",
                            clock.instant(),
                            List.of(error))));
      }
    }
  }

  /**
   * One name may stand for a member at several addresses, so only being alone is sure to be wrong.
   */
  private void checkCluster() {
    boolean isCutOff = members.present() < Math.min(2, members.expected());
    warnings.lasting(
        Alert.Kind.PEER_UNREACHABLE,
        CLUSTER,
        grace,
        isCutOff
            ? Optional.of(
                new Finding(
                    Alert.Kind.PEER_UNREACHABLE,
                    CLUSTER,
                    "This node has not been in touch with any other member.",
                    clock.instant(),
                    List.of()))
            : Optional.empty());
  }
}
