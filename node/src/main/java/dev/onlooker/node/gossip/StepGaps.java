package dev.onlooker.node.gossip;

import dev.onlooker.node.logs.KnownLogs;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/**
 * The logs for which one peer is so far ahead that its latest step starts beyond our head. That
 * step says little of our branch, and the peer may not be following us. So it is asked for its
 * steps at our size, once for each size. For use by one thread.
 */
final class StepGaps {
  private static final int LOGS_AT_ONCE = 32;

  /** A log, and the size to ask about. */
  record Gap(String origin, long size) {}

  private record Ahead(long stepsFrom, long askedAt) {}

  private final KnownLogs logs;
  private final ToLongFunction<String> ourSize;

  /** The log that was looked at longest ago comes first. */
  private final Map<String, Ahead> ahead = new LinkedHashMap<>();

  StepGaps(KnownLogs logs, ToLongFunction<String> ourSize) {
    this.logs = logs;
    this.ourSize = ourSize;
  }

  void heard(GossipMessage page) {
    for (GossipMessage.Item item : page.heads()) {
      if (item.step().isPresent()
          && item.witness().equals(page.from())
          && logs.withOrigin(item.origin()).isPresent()) {
        long from = item.step().get().older().size();
        if (from > ourSize.applyAsLong(item.origin())) {
          ahead.merge(
              item.origin(), new Ahead(from, 0), (old, next) -> new Ahead(from, old.askedAt));
        }
      }
    }
  }

  /** Some of the gaps that the peer has not been asked about. Blocks on the store. */
  List<Gap> unasked() {
    return ahead.keySet().stream().limit(LOGS_AT_ONCE).toList().stream()
        .map(origin -> new Gap(origin, ourSize.applyAsLong(origin)))
        .filter(this::isUnasked)
        .toList();
  }

  private boolean isUnasked(Gap gap) {
    Ahead known = ahead.remove(gap.origin);
    if (known == null || gap.size >= known.stepsFrom) {
      return false;
    }
    ahead.put(gap.origin, known);
    return gap.size > known.askedAt;
  }

  void asked(Gap gap) {
    ahead.computeIfPresent(gap.origin, (origin, known) -> new Ahead(known.stepsFrom, gap.size));
  }
}
