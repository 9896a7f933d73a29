package dev.onlooker.node.gossip;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.IncomingStep;
import dev.onlooker.monitor.fork.Step;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The receiving side of gossip: verifies each head and piece of evidence from members, peers and
 * the public under this node's own keys, and then hands it to the fork detector. It blocks until
 * each item is taken in, so that a flood backs up at its source.
 */
public final class Hearer {
  private static final Logger LOG = LoggerFactory.getLogger(Hearer.class);

  private static final int MAX_MEMBER_NAMES = 64;
  private static final int MAX_NAME = 200;

  private enum Outcome {
    VERIFIED,
    /** About a log that this node does not know, or evidence that it already has. */
    IGNORED,
    REJECTED
  }

  private final KnownLogs logs;
  private final ForkDetector detector;
  private final Ledger ledger;
  private final Alerts alerts;
  private final Clock clock;
  private final Consumer<Outcome> outcomes;
  private final Consumer<Outcome> publicOutcomes;
  private final Consumer<String> onNews;
  private final Set<String> memberNames = ConcurrentHashMap.newKeySet();

  /** Evidence is said again whenever its log is spoken of, so what was taken is remembered. */
  private final Cache<Hash, Boolean> knownEvidence =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(4096)
          .expireAfterWrite(Duration.ofMinutes(10))
          .build();

  /** {@code onNews} hears of each log of which there is something new to pass on. */
  public Hearer(
      KnownLogs logs,
      ForkDetector detector,
      Ledger ledger,
      Alerts alerts,
      Clock clock,
      Metrics metrics,
      Consumer<String> onNews) {
    this.logs = logs;
    this.detector = detector;
    this.ledger = ledger;
    this.alerts = alerts;
    this.clock = clock;
    this.onNews = onNews;
    this.outcomes = outcomesIn(metrics.forOperators());
    this.publicOutcomes = outcomesIn(metrics.inPublic());
  }

  private static Consumer<Outcome> outcomesIn(Metrics page) {
    return page.outcomes(
        "onlooker.gossip.received",
        "Heads and evidence heard from members and peers",
        Outcome.class);
  }

  /** In public, what a peer says of a private log counts as it would for an unknown one. */
  private void count(Outcome outcome, String origin, String channel) {
    outcomes.accept(outcome);
    if (logs.withOrigin(origin).filter(log -> log.config().isPrivate()).isEmpty()) {
      publicOutcomes.accept(outcome);
    } else if (!channel.equals(IncomingStep.CLUSTER)) {
      publicOutcomes.accept(Outcome.IGNORED);
    }
  }

  /** Empty if a member's message is not one. */
  Optional<GossipMessage> read(byte[] bytes) {
    try {
      return Optional.of(GossipMessage.from(GossipMessage.parse(bytes)));
    } catch (MalformedException e) {
      outcomes.andThen(publicOutcomes).accept(rejected("a message", e));
      return Optional.empty();
    }
  }

  /** Takes members' messages together. */
  void hearMembers(List<GossipMessage> messages) {
    hear(messages, GossipMessage::from, IncomingStep.CLUSTER);
  }

  /** {@code channel} is as in {@link IncomingStep}. */
  void hear(GossipMessage message, String from, String channel) {
    hear(List.of(message), any -> from, channel);
  }

  /** Heads come first: with them in hand, evidence also shows who cosigned both sides. */
  private void hear(
      List<GossipMessage> messages, Function<GossipMessage, String> sender, String channel) {
    var byLog = new LinkedHashMap<Log, List<IncomingStep>>();
    var heads = new ArrayList<Map.Entry<String, Outcome>>();
    var stored = new ArrayList<CompletableFuture<?>>();
    for (GossipMessage message : messages) {
      for (GossipMessage.Item item : withAliases(message.heads())) {
        Consumer<KnownLog> keep =
            log ->
                sourceOf(item, message, channel)
                    .ifPresent(
                        source ->
                            stored.add(
                                ledger.recall().keepUnverified(log, source, item.content())));
        heads.add(
            Map.entry(item.origin(), head(item, sender.apply(message), channel, byLog, keep)));
      }
    }
    byLog.forEach((log, arrivals) -> stored.add(take(log, arrivals, channel)));
    stored.forEach(CompletableFuture::join);
    heads.forEach(head -> count(head.getValue(), head.getKey(), channel));
    messages.forEach(
        message ->
            message.evidence().forEach(item -> count(evidence(item), item.origin(), channel)));
  }

  /** The sender may know a CT log by another origin. Its cosignatures hold only under that one. */
  private List<GossipMessage.Item> withAliases(List<GossipMessage.Item> heads) {
    var all = new ArrayList<>(heads);
    for (GossipMessage.Item item : heads) {
      if (logs.withOrigin(item.origin()).isEmpty()) {
        logs.byCtKey(item.content().toArray())
            .ifPresent(
                ours ->
                    all.add(
                        new GossipMessage.Item(
                            ours.log().origin(), ours.signed(), item.step(), "")));
      }
    }
    return all;
  }

  /** Under what name to keep the sender's own head; empty if it is not that, or names abound. */
  private Optional<String> sourceOf(
      GossipMessage.Item item, GossipMessage message, String channel) {
    if (message.from().isEmpty() || !item.witness().equals(message.from())) {
      return Optional.empty();
    }
    if (!channel.equals(IncomingStep.CLUSTER)) {
      return Optional.of(channel);
    }
    if (memberNames.size() < MAX_MEMBER_NAMES) {
      memberNames.add(Text.clip(message.from(), MAX_NAME));
    }
    return Optional.of(Text.clip(message.from(), MAX_NAME))
        .filter(memberNames::contains)
        .map(member -> channel + " " + member);
  }

  private CompletableFuture<?> take(Log log, List<IncomingStep> arrivals, String from) {
    // A head that comes both bare and with its proof is then held once.
    arrivals.sort(Comparator.comparing(arrival -> arrival.step().prefixes().proof().isEmpty()));
    return detector
        .heard(log, arrivals)
        .thenAccept(
            taken -> {
              if (!taken.isKept()) {
                LOG.debug("{}: no room for more unsettled heads from {}", log.origin(), from);
              }
            });
  }

  /** Takes one head that anyone has reported, with whatever cosignatures it has. */
  public void hear(KnownLog log, byte[] content, String from)
      throws MalformedException, BadSignatureException {
    hear(log, content, from, 0, List.of());
  }

  /**
   * The same with a proof from {@code oldSize}. Says whether the head is now on disk or settled. If
   * not, it was compared with all that is stored, but found no room.
   */
  public boolean hear(KnownLog log, byte[] content, String from, long oldSize, List<Hash> proof)
      throws MalformedException, BadSignatureException {
    // Our own cosignature binds us even if the log has changed its key, or this witness its name.
    ledger.heardOfUnknown(log.origin(), content);
    Attested seen = open(log, content);
    var arrival = new IncomingStep(Step.of(seen, from, clock.instant()), IncomingStep.REPORTS);
    return detector.heard(log.log(), arrival, oldSize, proof).join().isKept();
  }

  /** Blocks. */
  long ourSize(String origin) {
    return ledger.ourSize(origin);
  }

  private Attested open(KnownLog log, byte[] content)
      throws MalformedException, BadSignatureException {
    Attested seen = Attested.open(log.log(), content, ledger.witnesses());
    // Passing on only what was new to us is what keeps gossip from going round for ever.
    if (ledger.heard(log, seen, clock.instant())) {
      onNews.accept(log.origin());
    }
    return seen;
  }

  /** {@code unverified} hears of the log if no cosignature on the head can be verified. */
  private Outcome head(
      GossipMessage.Item item,
      String from,
      String channel,
      Map<Log, List<IncomingStep>> byLog,
      Consumer<KnownLog> unverified) {
    Optional<KnownLog> log = logs.withOrigin(item.origin());
    Outcome outcome = Outcome.IGNORED;
    try {
      if (log.isPresent()) {
        Attested seen = open(log.get(), item.content().toArray());
        if (seen.cosignatures().isEmpty()) {
          unverified.accept(log.get());
        }
        IncomingStep arrival = arrival(item, seen, from, channel);
        ledger.linked(seen, arrival.step().prefixes());
        byLog.computeIfAbsent(log.get().log(), same -> new ArrayList<>()).add(arrival);
        return Outcome.VERIFIED;
      }
    } catch (MalformedException | BadSignatureException e) {
      outcome = rejected("a head of " + item.origin(), e);
      log.ifPresent(unverified);
    }
    ledger.recall().take(List.of(item.content()), channel.equals(IncomingStep.CLUSTER));
    return outcome;
  }

  /** Whose step it is decides only where it is kept, so a sender's word will do for that. */
  private IncomingStep arrival(
      GossipMessage.Item item, Attested seen, String from, String channel) {
    Step bare = Step.of(seen, from, clock.instant());
    Step step = item.step().flatMap(it -> bare.from(it.older(), it.proof())).orElse(bare);
    Optional<NoteKey> other = ledger.otherWitnessOn(seen);
    if (other.isPresent()) {
      return new IncomingStep(step, channel, IncomingStep.cosignedBy(other.get()), false);
    }
    if (!seen.cosignatures().isEmpty()) {
      return new IncomingStep(
          step, channel, IncomingStep.cosignedBy(seen.cosignatures().get(0).witness()), true);
    }
    if (!item.witness().isEmpty()) {
      return new IncomingStep(
          step, channel, IncomingStep.claimedFor(item.witness()), ledger.isOwnName(item.witness()));
    }
    // A sender that names nobody leaves the cosignatures only on witnesses' own heads.
    return item.content().length() > seen.head().signed().length()
        ? new IncomingStep(step, channel, IncomingStep.claimedFor(from), false)
        : new IncomingStep(step, channel);
  }

  private Outcome evidence(GossipMessage.Item item) {
    Optional<Log> log = logs.withOrigin(item.origin()).map(KnownLog::log);
    Hash id = Hash.sha256(item.content().toArray());
    try {
      if (knownEvidence.getIfPresent(id) != null) {
        return Outcome.IGNORED;
      }
      String file = Text.utf8(item.content().toArray(), "the evidence");
      List<TreeState> claimed = EvidenceFile.claimedHeads(Json.parse(file));
      // A sender that lies about these only keeps its own evidence from us.
      if (log.isEmpty() || alerts.hasSplitViewOf(item.origin(), claimed)) {
        return Outcome.IGNORED;
      }
      if (EquivocationFile.isOne(file)) {
        Equivocation proof = EquivocationFile.verify(file, log.get(), ledger.witnesses());
        detector.proven(proof.fork()).join();
        alerts.add(proof);
      } else {
        detector.proven(EvidenceFile.verify(file, log.get())).join();
      }
      knownEvidence.put(id, true);
      return Outcome.VERIFIED;
    } catch (MalformedException | BadSignatureException e) {
      return rejected("evidence about " + item.origin(), e);
    }
  }

  private static Outcome rejected(String what, Exception cause) {
    LOG.debug("rejected {}: {}", what, cause.getMessage());
    return Outcome.REJECTED;
  }
}
