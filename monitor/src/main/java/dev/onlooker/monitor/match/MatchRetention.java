package dev.onlooker.monitor.match;

import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Text;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the stored matches within an age and a size, by dropping the oldest. A channel is told how
 * many of those it had yet to hear of, and the node's log says so too.
 */
public final class MatchRetention {
  private static final Logger LOG = LoggerFactory.getLogger(MatchRetention.class);

  /** Few enough that no cosignature waits long for the transaction. */
  private static final int AT_ONCE = 512;

  /** How much longer a match is kept while its notice waits. */
  private static final Duration WHILE_UNTOLD = Duration.ofDays(7);

  private final Duration age;
  private final long bytes;
  private final Map<String, Long> lost = new ConcurrentHashMap<>();
  private final AtomicBoolean wasFull = new AtomicBoolean();

  public MatchRetention(Duration age, long bytes) {
    this.age = age;
    this.bytes = bytes;
  }

  boolean isOver(MatchTable.Totals totals) {
    return totals.bytes() > bytes;
  }

  boolean hasWork(Sql sql, Instant now) throws SQLException {
    return isOver(MatchTable.totals(sql))
        || MatchTable.oldest(sql, 1).stream().anyMatch(kept -> hasExpired(kept, now));
  }

  private boolean hasExpired(MatchTable.Kept kept, Instant now) {
    return kept.foundAt().isBefore(now.minus(kept.isUntold() ? age.plus(WHILE_UNTOLD) : age));
  }

  /** Drops some of what is too old or too much, and says how many matches that was. */
  int prune(Sql sql, Instant now) throws SQLException {
    MatchTable.Totals totals = MatchTable.totals(sql);
    if (isOver(totals) && !wasFull.getAndSet(true)) {
      LOG.warn(
          "the matches have reached retention.matchBytes, so the oldest go before"
              + " retention.matches is up");
    }
    long left = totals.bytes();
    long last = 0;
    int dropped = 0;
    for (MatchTable.Kept kept : MatchTable.oldest(sql, AT_ONCE)) {
      if (left <= bytes && !hasExpired(kept, now)) {
        break;
      }
      left -= kept.bytes();
      last = kept.seq();
      dropped++;
    }
    if (dropped > 0) {
      MatchTable.dropUpTo(sql, last);
      MatchTable.setTotals(sql, new MatchTable.Totals(totals.lastSeq(), left));
      for (Map.Entry<String, Long> untold : MatchOutbox.dropUpTo(sql, last).entrySet()) {
        MatchDigest.addDropped(sql, untold.getKey(), untold.getValue(), now);
        lost.merge(untold.getKey(), untold.getValue(), Long::sum);
      }
    }
    return dropped;
  }

  /** Logs what each channel has lost since the last call. */
  void report() {
    for (String channel : List.copyOf(lost.keySet())) {
      LOG.warn(
          "retention has dropped {} of the matches that {} had yet to hear of",
          lost.remove(channel),
          Text.quote(channel));
    }
  }
}
