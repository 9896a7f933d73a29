package dev.onlooker.node.gossip;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.config.Monitoring;
import dev.onlooker.witness.wire.Internal;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;

/** Raises {@code peer-unreachable} for a peer that stays silent, and resolves it. */
@Internal
public final class PeerHealth {
  /** A peer is someone else's, and its restarts and upgrades are no reason to wake anyone here. */
  private static final Duration SHORTEST_GRACE = Duration.ofMinutes(10);

  private final List<Peer> peers;
  private final Warnings warnings;
  private final Duration grace;
  private final Clock clock;
  private final Predicate<String> isOurs;

  /** {@code isOurs} says whether a peer is this replica's to judge. */
  public PeerHealth(
      List<Peer> peers,
      Warnings warnings,
      Monitoring monitoring,
      Clock clock,
      Predicate<String> isOurs) {
    this.peers = peers;
    this.warnings = warnings;
    this.grace =
        monitoring.grace().filter(set -> set.compareTo(SHORTEST_GRACE) > 0).orElse(SHORTEST_GRACE);
    this.clock = clock;
    this.isOurs = isOurs;
    List<String> addresses = peers.stream().map(peer -> peer.party().address()).toList();
    warnings.dismiss(
        (kind, address) -> kind == Alert.Kind.PEER_UNREACHABLE && !addresses.contains(address));
  }

  public void check() {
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
}
