package dev.onlooker.monitor.fetch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Spaces out the requests to each host, and keeps away from one that has asked for a rest. */
final class HostPacer {
  private static final int DEFAULT_RATE = 10;
  private static final int MAX_HOSTS = 65_536;
  private static final long BURST = TimeUnit.SECONDS.toNanos(1);
  private static final long LONGEST_QUEUE = TimeUnit.SECONDS.toNanos(60);
  private static final int MAX_DOUBLINGS = 8;
  private static final Duration FIRST_REST = Duration.ofMillis(250);

  private static final class Host {
    long nextTurn;
    long restUntil;
    int refusals;
  }

  private final Optional<Integer> rate;
  private final LongSupplier nanos;
  private final Cache<String, Host> hosts =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_HOSTS).build();

  HostPacer(Optional<Integer> rate, LongSupplier nanos) {
    this.rate = rate;
    this.nanos = nanos;
  }

  /** Takes a turn, and says how long to wait for it. Throws if there is none to be had soon. */
  synchronized Duration takeTurn(URI url) {
    Host host = hostOf(url);
    long now = nanos.getAsLong();
    if (host.restUntil - now > 0) {
      throw new FetchException(
          "GET " + url + " was not sent: its host asked us to slow down",
          0,
          Duration.ofNanos(host.restUntil - now));
    }
    if (rate.isEmpty() && Endpoint.of(url).isThisMachine()) {
      return Duration.ZERO;
    }
    long spacing = TimeUnit.SECONDS.toNanos(1) / rate.orElse(DEFAULT_RATE);
    // A host that has been left alone may be sent a second's worth at once.
    long wait = Math.max(host.nextTurn - now, spacing - BURST);
    if (wait > LONGEST_QUEUE) {
      throw new FetchException(
          "GET "
              + url
              + " was not sent: too many wait for its host; poll less often, or raise"
              + " http.ratePerHost");
    }
    host.nextTurn = now + wait + spacing;
    return Duration.ofNanos(Math.max(0, wait));
  }

  /** Other errors rest only the log that had them: one dead log must not slow its neighbours. */
  synchronized void answered(URI url, int status, Duration retryAfter) {
    Host host = hostOf(url);
    if (status == 429 || (status == 503 && !retryAfter.isZero())) {
      Duration rest =
          retryAfter.isZero()
              ? FIRST_REST.multipliedBy(1L << Math.min(host.refusals, MAX_DOUBLINGS))
              : retryAfter;
      host.refusals++;
      host.restUntil =
          nanos.getAsLong()
              + (long) ((double) rest.toNanos() * ThreadLocalRandom.current().nextDouble(1, 1.1));
    } else if (status < 400) {
      host.refusals = 0;
    }
  }

  private Host hostOf(URI url) {
    return hosts.get(
        Endpoint.of(url).authority(),
        name -> {
          var host = new Host();
          host.nextTurn = nanos.getAsLong() - BURST;
          host.restUntil = host.nextTurn;
          return host;
        });
  }
}
