package dev.onlooker.node.attest;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.policy.Policy;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The newest head of each log that meets the node's policy, and an alert when none comes. */
public final class Quorums {
  private record Met(Attested head, Instant since) {}

  private record Waiting(KnownLog log, Instant since) {}

  private final Optional<Policy> policy;
  private final Warnings warnings;
  private final Clock clock;
  private final Map<String, Met> newest = new ConcurrentHashMap<>();

  /**
   * Logs that we have cosigned since their quorum last moved. A quiet log is never here for long.
   */
  private final Map<String, Waiting> waiting = new ConcurrentHashMap<>();

  public Quorums(Optional<Policy> policy, Warnings warnings, Clock clock) {
    this.policy = policy;
    this.warnings = warnings;
    this.clock = clock;
    warnings.dismiss((kind, origin) -> kind == Alert.Kind.QUORUM_LOST && policy.isEmpty());
  }

  public boolean hasPolicy() {
    return policy.isPresent();
  }

  public Optional<Attested> newest(String origin) {
    return Optional.ofNullable(newest.get(origin)).map(Met::head);
  }

  synchronized void observe(KnownLog log, Attested head) {
    Optional<Instant> since = policy.flatMap(rule -> rule.metSince(head));
    Met before = newest.get(log.origin());
    if (since.isEmpty() || (before != null && head.head().size() < before.head.head().size())) {
      return;
    }
    boolean moved =
        before == null
            || head.head().size() > before.head.head().size()
            || since.get().isAfter(before.since);
    if (moved || (before != null && head.isOfSameBytes(before.head))) {
      newest.put(log.origin(), new Met(head, since.get()));
    }
    if (moved && isFresh(log, since.get())) {
      waiting.remove(log.origin());
      warnings.waiting(
          Alert.Kind.QUORUM_LOST, log.origin(), log.config().grace(), Optional.empty());
    }
  }

  synchronized void cosigned(KnownLog log, Attested ours) {
    Met met = newest.get(log.origin());
    boolean covered =
        met != null && met.head.head().size() >= ours.head().size() && isFresh(log, met.since);
    if (!covered
        && policy
            .filter(rule -> rule.logs().isEmpty() || !rule.keysOf(log.origin()).isEmpty())
            .isPresent()) {
      waiting.putIfAbsent(log.origin(), new Waiting(log, clock.instant()));
    }
  }

  /** Cosignatures give their time in whole seconds. */
  private boolean isFresh(KnownLog log, Instant since) {
    return since.isAfter(clock.instant().minus(log.config().grace()).minusSeconds(1));
  }

  /** Raises {@code quorum-lost} for each log that has waited out its grace. */
  public synchronized void check() {
    for (Waiting log : List.copyOf(waiting.values())) {
      var finding =
          new Finding(
              Alert.Kind.QUORUM_LOST,
              log.log.origin(),
              "No head of the log has met the policy's quorum.",
              log.since,
              List.of());
      if (warnings.waiting(
          finding.kind(), finding.origin(), log.log.config().grace(), Optional.of(finding))) {
        waiting.remove(log.log.origin(), log);
      }
    }
  }
}
