package dev.onlooker.node.http;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.vertx.core.Handler;
import io.vertx.ext.web.RoutingContext;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Allows each client address so many requests a second, and two seconds' worth at once. */
final class RateLimit implements Handler<RoutingContext> {
  private static final long BURST = TimeUnit.SECONDS.toNanos(2);
  private static final int MAX_CLIENTS = 65_536;

  private final long spacing;
  private final Cache<String, AtomicLong> nextTurns =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_CLIENTS).build();

  RateLimit(int perSecond) {
    spacing = TimeUnit.SECONDS.toNanos(1) / perSecond;
  }

  @Override
  public void handle(RoutingContext call) {
    long now = System.nanoTime();
    AtomicLong nextTurn = nextTurns.get(ClientAddresses.of(call), client -> new AtomicLong(now));
    long before =
        nextTurn.getAndUpdate(
            turn -> turn - now >= BURST ? turn : now + Math.max(0, turn - now) + spacing);
    if (before - now >= BURST) {
      throw new HttpRefusal(429, "too many requests from your address; slow down");
    }
    call.next();
  }
}
