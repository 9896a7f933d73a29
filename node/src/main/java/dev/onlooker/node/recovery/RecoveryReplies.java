package dev.onlooker.node.recovery;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.node.gossip.AdvertisedKeys;
import dev.onlooker.node.gossip.KeyMatch;
import dev.onlooker.node.gossip.Peer;
import dev.onlooker.node.gossip.RecoveryInquiry;
import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.store.WaitStore;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Clock;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** What each peer and member has replied, and the warning when its keys and ours do not match. */
public final class RecoveryReplies implements RecoveryInquiry {
  private static final String BY_NAME = "the member \"";

  /** Has a permit when something has come in that may change whether the store signs. */
  final Semaphore news = new Semaphore(0);

  private final Recovery recovery;
  private final WaitStore waits;
  private final Supplier<AdvertisedKeys> keyring;
  private final Sealer sealer;
  private final Ledger ledger;
  private final Alerts alerts;
  private final Clock clock;
  private final List<PeerConfig> peers;
  private final Map<String, KeyMatch> keys = new ConcurrentHashMap<>();
  private final Map<String, String> problems = new ConcurrentHashMap<>();
  private final Set<String> heardSinceStart = ConcurrentHashMap.newKeySet();

  /** Whether an answer in this round has held a head that this witness cosigned. */
  volatile boolean anyRemembered;

  public RecoveryReplies(
      Recovery recovery,
      WaitStore waits,
      Supplier<AdvertisedKeys> keyring,
      Sealer sealer,
      Ledger ledger,
      Alerts alerts,
      List<PeerConfig> peers,
      Clock clock) {
    this.peers = peers;
    this.recovery = recovery;
    this.waits = waits;
    this.keyring = keyring;
    this.sealer = sealer;
    this.ledger = ledger;
    this.alerts = alerts;
    this.clock = clock;
  }

  @Override
  public AdvertisedKeys keyring() {
    return keyring.get();
  }

  @Override
  public ObjectNode seal(ObjectNode question) throws MalformedException {
    return sealer.seal(question, clock.instant());
  }

  @Override
  public void recall(Party.Kind from, List<Bytes> heads) {
    ledger.recall().take(heads, from == Party.Kind.MEMBER);
    if (!anyRemembered
        && heads.stream().anyMatch(head -> recovery.find(head.toArray()).isPresent())) {
      anyRemembered = true;
    }
  }

  @Override
  public boolean isOurs(Bytes head) {
    return recovery.findInUse(head.toArray(), clock.instant()).isPresent();
  }

  /** Only a change moves the warning, or two replicas that differ would move it to and fro. */
  @Override
  public void met(Party party, KeyMatch match) {
    if (match.equals(keys.get(party.toString()))) {
      return;
    }
    if (party.kind() == Party.Kind.PEER && !isOfAnotherKind(match)) {
      waits.knowAsOnlooker(namesOf(party));
    }
    keys.put(party.toString(), match);
    match
        .mismatch()
        .ifPresentOrElse(
            what ->
                alerts.raise(
                    new Finding(
                        Alert.Kind.KEY_MISMATCH,
                        party.address(),
                        "The keys of " + party + " and of this node do not match: " + what + ".",
                        clock.instant(),
                        List.of())),
            () -> alerts.resolve(Alert.Kind.KEY_MISMATCH, party.address()));
  }

  @Override
  public void answered(Round round, Party party, KeyMatch match) {
    met(party, match);
    if (match.objection().isPresent()) {
      failed(party, match.objection().get());
    } else {
      if (!match.isUs()) {
        round.waitId().ifPresent(id -> waits.answered(id, party.toString()));
      }
      problems.remove(party.toString());
    }
    // A start goes on either way, and asking again would not get it a better answer.
    heardSinceStart.add(party.toString());
    news.release();
  }

  @Override
  public void discovered(Set<String> witnesses) {
    waits.rememberDiscovered(
        witnesses.stream().map(RecoveryReplies::byName).collect(Collectors.toSet()));
  }

  @Override
  public void answeredAs(Round round, String witness, KeyMatch match) {
    if (match.objection().isEmpty() && !match.isUs()) {
      round.waitId().ifPresent(id -> waits.answered(id, byName(witness)));
      news.release();
    }
  }

  /** It reads as a member with an address does, so that the public view leaves it out too. */
  private static String byName(String witness) {
    return BY_NAME + witness + '"';
  }

  /** Why a party that this node's configuration does not stand for is waited for. */
  static String whyAwaited(String party) {
    return party.startsWith(BY_NAME)
        ? "it was found through DNS, and has not answered; if it is gone for good, end the wait"
        : "only another replica lists it, and can ask it";
  }

  @Override
  public boolean hasBeenAnOnlooker(Party peer) {
    return waits.isKnownAsOnlooker(namesOf(peer));
  }

  private static boolean isOfAnotherKind(KeyMatch match) {
    return match.ofOurs() == KeyMatch.Copy.UNKNOWN;
  }

  /** A peer may be given another URL, or another key, but seldom both at once. */
  private Set<String> namesOf(Party party) {
    var names = new HashSet<>(Set.of(party.address()));
    peers.stream()
        .filter(peer -> Peer.partyOf(peer).equals(party))
        .forEach(peer -> names.addAll(KeyIds.of(peer.keys())));
    return names;
  }

  @Override
  public void failed(Party party, String why) {
    problems.put(party.toString(), why);
  }

  /** Members come and go, and what is kept of them must not grow. */
  void keepOnly(Set<String> names) {
    List.of(keys.keySet(), problems.keySet(), heardSinceStart).forEach(all -> all.retainAll(names));
  }

  Set<String> heardSinceStart() {
    return Set.copyOf(heardSinceStart);
  }

  Optional<KeyMatch> keysOf(String party) {
    return Optional.ofNullable(keys.get(party));
  }

  Optional<String> problemOf(String party) {
    return Optional.ofNullable(problems.get(party));
  }
}
