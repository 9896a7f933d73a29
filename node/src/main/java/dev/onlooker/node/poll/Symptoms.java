package dev.onlooker.node.poll;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.config.Life;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Failures;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Reads out of one poll the first thing that is wrong with its log. For use on one event loop. */
final class Symptoms {
  /** A size that we had cosigned when the log began to show less. */
  private record Mark(long size, Instant since) {}

  private final Map<String, Mark> behind = new HashMap<>();

  /** {@code stale} is what {@link Freshness} found. */
  Optional<Finding> of(KnownLog log, Poll.Result result, Optional<Finding> stale, Instant now) {
    if (result.head().isEmpty()) {
      return withoutHead(log, result, now);
    }
    Head head = result.head().get();
    if (result.theLogsFault().isPresent()) {
      return Optional.of(
          log.finding(
              Alert.Kind.UNPROVEN,
              "The log shows size "
                  + head.size()
                  + ", and does not prove that it extends the cosigned size "
                  + result.cosigned().size()
                  + ".",
              now));
    }
    return rollback(log, head.size(), result.cosigned().size(), now)
        .or(() -> stale)
        .or(() -> otherThanFinal(log, head.state(), frozen -> true, now));
  }

  private static Optional<Finding> withoutHead(KnownLog log, Poll.Result result, Instant now) {
    if (result.theLogsFault().filter(FetchException::isBadSignature).isPresent()) {
      return Optional.of(
          log.finding(
              Alert.Kind.BAD_SIGNATURE,
              "The log's head is not signed by any key that is trusted for it.",
              now));
    }
    // Operators take a finished shard down months before every list has let it go.
    if (log.life() != Life.USABLE) {
      TreeState ours = result.cosigned();
      return otherThanFinal(log, ours, frozen -> frozen.size() <= ours.size(), now);
    }
    if (result.failure().map(Failures::unwrap).orElse(null) instanceof StoreException) {
      return Optional.empty();
    }
    return Optional.of(log.finding(Alert.Kind.UNREACHABLE, "No poll of the log has worked.", now));
  }

  /** A cache that trails the log's pushes is always behind, but it soon reaches any one size. */
  private Optional<Finding> rollback(KnownLog log, long shown, long ours, Instant now) {
    Mark mark = behind.get(log.origin());
    if (mark == null || shown >= mark.size) {
      boolean hasMoved = mark != null;
      mark =
          behind.compute(
              log.origin(), (origin, before) -> shown < ours ? new Mark(ours, now) : null);
      if (mark == null || hasMoved) {
        return Optional.empty();
      }
    }
    return Optional.of(
        log.finding(
            Alert.Kind.ROLLBACK,
            "The log had signed size " + mark.size + ", and now shows only size " + shown + ".",
            mark.since));
  }

  private static Optional<Finding> otherThanFinal(
      KnownLog log, TreeState head, Predicate<TreeState> comparable, Instant now) {
    return log.config().listing().finalHeads().stream()
        .filter(comparable)
        .filter(frozen -> !frozen.equals(head))
        .findFirst()
        .map(
            frozen ->
                log.finding(
                    Alert.Kind.FINAL_HEAD,
                    "A list gives the log's final head as size %d with root %s, but the log signed size %d with root %s."
                        .formatted(frozen.size(), frozen.root(), head.size(), head.root()),
                    now));
  }

  void forget(String origin) {
    behind.remove(origin);
  }
}
