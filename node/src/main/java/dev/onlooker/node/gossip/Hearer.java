package dev.onlooker.node.gossip;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.node.attest.Ledger;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Clock;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Verifies what members, peers and the public say, under this node's own keys, before any of it has
 * an effect. It blocks until each item is taken in, so that a flood backs up at its source.
 */
public final class Hearer {
  private static final Logger LOG = LoggerFactory.getLogger(Hearer.class);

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
  private final Consumer<String> onNews;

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
    this.outcomes =
        metrics.outcomes(
            "onlooker.gossip.received",
            "Heads and evidence heard from members and peers",
            Outcome.class);
  }

  /** Takes a message from the cluster, and returns it unless it was dropped. */
  Optional<Message> hear(byte[] bytes) {
    try {
      Message message = Message.from(Message.parse(bytes));
      hear(message, message.from());
      return Optional.of(message);
    } catch (MalformedException e) {
      outcomes.accept(rejected("a message", e));
    } catch (CompletionException storeFailed) {
      LOG.debug("dropped gossip, which will be repeated", storeFailed);
    }
    return Optional.empty();
  }

  /** Heads come first: with them in hand, evidence also shows who cosigned both sides. */
  void hear(Message message, String from) {
    message.heads().forEach(item -> outcomes.accept(head(item, from)));
    message.evidence().forEach(item -> outcomes.accept(evidence(item)));
  }

  /** Takes one head, with whatever cosignatures it has. */
  public void hear(KnownLog log, byte[] content, String from)
      throws MalformedException, BadSignatureException {
    Attested seen = Attested.open(log.log(), content, ledger.witnesses());
    boolean newCosignature = ledger.heard(log, seen, clock.instant());
    boolean newHead = detector.sighted(new Sighting(seen.head(), from, clock.instant())).await();
    // Passing on only what was new to us is what keeps gossip from going round for ever.
    if (newCosignature || newHead) {
      onNews.accept(log.origin());
    }
  }

  private Outcome head(Message.Item item, String from) {
    Optional<KnownLog> log = logs.withOrigin(item.origin());
    Outcome outcome = Outcome.IGNORED;
    try {
      if (log.isPresent()) {
        hear(log.get(), item.content().toArray(), from);
        return Outcome.VERIFIED;
      }
    } catch (MalformedException | BadSignatureException e) {
      outcome = rejected("a head of " + item.origin(), e);
    }
    ledger.heardOfUnknown(item.origin(), item.content().toArray());
    return outcome;
  }

  private Outcome evidence(Message.Item item) {
    Optional<Log> log = logs.withOrigin(item.origin()).map(KnownLog::log);
    try {
      String file = Text.utf8(item.content().toArray(), "the evidence");
      boolean ofWitness = EquivocationFile.isOne(file);
      if (log.isEmpty()
          || alerts
              .open(
                  ofWitness ? Alert.Kind.WITNESS_EQUIVOCATION : Alert.Kind.SPLIT_VIEW,
                  item.origin())
              .isPresent()) {
        return Outcome.IGNORED;
      }
      if (ofWitness) {
        alerts.add(EquivocationFile.verify(file, log.get(), ledger.witnesses()));
      } else {
        alerts.add(EvidenceFile.verify(file, log.get()));
      }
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
