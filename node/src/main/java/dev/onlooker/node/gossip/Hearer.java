package dev.onlooker.node.gossip;

import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.ForkDetector;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Clock;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Verifies what other members say, under this node's own keys, before any of it has an effect. */
public final class Hearer {
  private static final Logger LOG = LoggerFactory.getLogger(Hearer.class);

  private enum Outcome {
    VERIFIED,
    /** About a log that this node does not know, or whose fork it has already proven. */
    IGNORED,
    REJECTED
  }

  private interface Use {
    void accept(KnownLog log, byte[] content) throws MalformedException, BadSignatureException;
  }

  private final KnownLogs logs;
  private final ForkDetector detector;
  private final ForkDetector.Findings findings;
  private final Clock clock;
  private final Consumer<Outcome> outcomes;

  public Hearer(
      KnownLogs logs,
      ForkDetector detector,
      ForkDetector.Findings findings,
      Clock clock,
      Metrics metrics) {
    this.logs = logs;
    this.detector = detector;
    this.findings = findings;
    this.clock = clock;
    this.outcomes =
        metrics.outcomes(
            "onlooker.gossip.received",
            "Heads and evidence heard from other members",
            Outcome.class);
  }

  /**
   * Blocks until the message is taken in, so that a flood backs up in Hazelcast's bounded queue.
   *
   * @return whether the sender asks for everything
   */
  boolean hear(byte[] bytes) {
    try {
      Message message = Message.parse(bytes);
      for (Message.Item item : message.evidence()) {
        outcomes.accept(
            take(
                item,
                (log, file) ->
                    findings.add(EvidenceFile.verify(Text.utf8(file, "the evidence"), log.log()))));
      }
      for (Message.Item item : message.heads()) {
        outcomes.accept(
            take(
                item,
                (log, head) ->
                    detector
                        .sighted(
                            new Sighting(
                                log.requireCurrent(log.log().open(head), clock.instant()),
                                message.from(),
                                clock.instant()))
                        .otherwiseEmpty()
                        .await()));
      }
      return message.hello();
    } catch (MalformedException e) {
      outcomes.accept(rejected("a message", e));
      return false;
    }
  }

  private Outcome take(Message.Item item, Use use) {
    Optional<KnownLog> log = logs.withOrigin(item.origin());
    if (log.isEmpty() || findings.hasSplitView(log.get().log())) {
      return Outcome.IGNORED;
    }
    try {
      use.accept(log.get(), item.content().toArray());
      return Outcome.VERIFIED;
    } catch (MalformedException | BadSignatureException e) {
      return rejected("gossip about " + item.origin(), e);
    }
  }

  private static Outcome rejected(String what, Exception cause) {
    LOG.debug("rejected {}: {}", what, cause.getMessage());
    return Outcome.REJECTED;
  }
}
