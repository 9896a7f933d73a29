package dev.onlooker.node.recovery;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.gossip.ClusterGossip;
import dev.onlooker.node.gossip.MemberRecall;
import dev.onlooker.node.gossip.Peer;
import dev.onlooker.node.gossip.RecoveryInquiry;
import dev.onlooker.witness.store.WaitStore;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The peers and the cluster members that a node can ask what it has cosigned. */
public final class RecoveryParties {
  private final List<Peer> peers;
  private final Optional<MemberRecall> members;
  private final RecoveryInquiry inquiry;
  private final long created = System.nanoTime();
  private final CompletableFuture<Long> joinedAt = new CompletableFuture<>();

  public RecoveryParties(
      List<Peer> peers, Optional<MemberRecall> members, RecoveryInquiry inquiry) {
    this.peers = peers;
    this.members = members;
    this.inquiry = inquiry;
  }

  /** Those that a configuration names, as the store keeps them, before any has been looked up. */
  public static WaitStore.Parties of(Config config) {
    var others = new HashSet<RecoveryInquiry.Party>();
    var ours = new HashSet<RecoveryInquiry.Party>();
    config.peers().forEach(peer -> others.add(Peer.partyOf(peer)));
    config
        .cluster()
        .ifPresent(
            cluster -> {
              others.addAll(MemberRecall.partiesAt(Set.copyOf(cluster.members())));
              ours.addAll(MemberRecall.partiesAt(Set.of(cluster.advertise())));
            });
    others.removeAll(ours);
    return new WaitStore.Parties(namesOf(others), namesOf(ours));
  }

  static Set<String> namesOf(Set<RecoveryInquiry.Party> parties) {
    return parties.stream()
        .map(RecoveryInquiry.Party::toString)
        .collect(Collectors.toUnmodifiableSet());
  }

  /** The cluster has been joined, found to be empty, or given up on for this start. */
  public void joined() {
    joinedAt.complete(System.nanoTime());
  }

  Set<RecoveryInquiry.Party> others() {
    var all = new HashSet<RecoveryInquiry.Party>();
    peers.forEach(peer -> all.add(peer.party()));
    members.ifPresent(cluster -> all.addAll(cluster.others()));
    return all;
  }

  boolean hasCluster() {
    return members.isPresent();
  }

  Set<RecoveryInquiry.Party> ours() {
    return members.map(MemberRecall::ours).orElse(Set.of());
  }

  /** Members can be asked only from within the cluster, so their time counts from the join. */
  boolean isStillJoining(Duration patience) {
    if (members.filter(cluster -> !cluster.others().isEmpty()).isEmpty()) {
      return false;
    }
    return joinedAt.isDone()
        ? members.get().hasCompany() && System.nanoTime() - joinedAt.join() < patience.toNanos()
        : System.nanoTime() - created < ClusterGossip.LONGEST_JOIN.toNanos();
  }

  /** A member needs no second asking: its keys change only at a restart, and then it joins anew. */
  void ask(RecoveryInquiry.Round round, Predicate<RecoveryInquiry.Party> wanted) {
    peers.stream()
        .filter(peer -> wanted.test(peer.party()))
        .forEach(peer -> peer.ask(inquiry, round));
    members.ifPresent(cluster -> cluster.ask(round));
  }
}
