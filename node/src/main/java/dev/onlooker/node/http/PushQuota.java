package dev.onlooker.node.http;

import dev.onlooker.node.logs.KnownLog;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Holds each log to the cosignatures a day that its list gives as {@code qpd}, where that is
 * enforced.
 *
 * <p>Anyone can send a log's public head again. So heads that grow the tree have an allowance of
 * their own, which only the log can use up.
 */
final class PushQuota {
  private static final double MILLIS_A_DAY = (double) Duration.ofDays(1).toMillis();

  /**
   * Refills evenly and holds a whole day's worth, so a log that keeps to its word is never refused.
   */
  private static final class Allowance {
    double spent;
    long at;

    double spentBy(long now, long perDay) {
      spent = Math.max(0, spent - (double) Math.max(0, now - at) * (double) perDay / MILLIS_A_DAY);
      at = now;
      return spent;
    }
  }

  private static final class Account {
    final Allowance growth = new Allowance();
    final Allowance repeats = new Allowance();
    long cosignedSize;

    Allowance forSize(long size) {
      return size > cosignedSize ? growth : repeats;
    }
  }

  private final Clock clock;

  /** Only known logs get one, and each goes with its log. */
  private final Map<KnownLog, Account> accounts = new WeakHashMap<>();

  PushQuota(Clock clock) {
    this.clock = clock;
  }

  boolean allows(KnownLog log, long size) {
    long perDay = log.config().listing().pushesPerDay();
    if (perDay == 0) {
      return true;
    }
    synchronized (this) {
      Account account = accounts.get(log);
      return account == null
          || account.forSize(size).spentBy(clock.millis(), perDay) <= (double) (perDay - 1);
    }
  }

  void cosigned(KnownLog log, long size) {
    long perDay = log.config().listing().pushesPerDay();
    if (perDay == 0) {
      return;
    }
    synchronized (this) {
      Account account = accounts.computeIfAbsent(log, first -> new Account());
      Allowance allowance = account.forSize(size);
      allowance.spent = allowance.spentBy(clock.millis(), perDay) + 1;
      account.cosignedSize = Math.max(account.cosignedSize, size);
    }
  }
}
