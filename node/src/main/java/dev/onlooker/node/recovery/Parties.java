package dev.onlooker.node.recovery;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.gossip.Inquiry;
import dev.onlooker.node.gossip.MemberRecall;
import dev.onlooker.node.gossip.Peer;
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
public final class Parties {
  /** A cluster that is not joined by then is in trouble, and must not hold up a start. */
  private static final Duration LONGEST_JOIN = Duration.ofSeconds(8);

  private final List<Peer> peers;
  private final Optional<MemberRecall> members;
  private final Inquiry inquiry;
  private final long created = System.nanoTime();
  private final CompletableFuture<Long> joinedAt = new CompletableFuture<>();

  public Parties(List<Peer> peers, Optional<MemberRecall> members, Inquiry inquiry) {
    this.peers = peers;
    this.members = members;
    this.inquiry = inquiry;
  }

  /** Those that a configuration names, as the store keeps them, before any has been looked up. */
  public static WaitStore.Parties of(Config config) {
    var others = new HashSet<Inquiry.Party>();
    var ours = new HashSet<Inquiry.Party>();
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

  static Set<String> namesOf(Set<Inquiry.Party> parties) {
    return parties.stream().map(Inquiry.Party::toString).collect(Collectors.toUnmodifiableSet());
  }

  /** The cluster has been joined, or found to be empty. */
  public void joined() {
    joinedAt.complete(System.nanoTime());
  }

  Set<Inquiry.Party> others() {
    var all = new HashSet<Inquiry.Party>();
    peers.forEach(peer -> all.add(peer.party()));
    members.ifPresent(cluster -> all.addAll(cluster.others()));
    return all;
  }

  Set<Inquiry.Party> ours() {
    return members.map(MemberRecall::ours).orElse(Set.of());
  }

  /** Members can be asked only from within the cluster, so their time counts from the join. */
  boolean isStillJoining(Duration patience) {
    if (members.filter(cluster -> !cluster.others().isEmpty()).isEmpty()) {
      return false;
    }
    return joinedAt.isDone()
        ? members.get().hasCompany() && System.nanoTime() - joinedAt.join() < patience.toNanos()
        : System.nanoTime() - created < LONGEST_JOIN.toNanos();
  }

  /** A member needs no second asking: its keys change only at a restart, and then it joins anew. */
  void ask(Inquiry.Round round, Predicate<Inquiry.Party> wanted) {
    peers.stream()
        .filter(peer -> wanted.test(peer.party()))
        .forEach(peer -> peer.ask(inquiry, round));
    members.ifPresent(cluster -> cluster.ask(round));
  }
}
