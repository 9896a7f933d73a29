package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls a URL while the node is well, so that a service outside notices when it is not. Each call
 * follows a commit to the store, so a store that is full, read-only or stuck stops the calls.
 */
@Internal
public final class Heartbeat {
  private static final Logger LOG = LoggerFactory.getLogger(Heartbeat.class);

  /** Soon enough that one lost request does not look like a death, and within 5 calls a minute. */
  private static final Duration AFTER_A_FAILURE = Duration.ofSeconds(15);

  /** Healthchecks.io, and Uptime Kuma's early releases, say in a 200 that they counted nothing. */
  private static final Pattern UNKNOWN_CHECK =
      Pattern.compile("OK \\(not found\\)|\\{\\s*\"ok\"\\s*:\\s*false");

  private final URI url;
  private final Duration every;
  private final Fetcher http;
  private final Alerts alerts;
  private final Supplier<Optional<String>> illness;
  private final Consumer<Optional<String>> results;
  private final LongSupplier nanos;
  private CompletableFuture<Void> beat = CompletableFuture.completedFuture(null);
  private volatile long next;
  private volatile String trouble = "";

  /**
   * @param illness says why the node is not well, if it is not
   * @param results hears of each call, with its error if it failed; no error quotes the URL
   */
  public Heartbeat(
      URI url,
      Duration every,
      Fetcher http,
      Alerts alerts,
      Supplier<Optional<String>> illness,
      Consumer<Optional<String>> results,
      LongSupplier nanos) {
    this.url = url;
    this.every = every;
    this.http = http;
    this.alerts = alerts;
    this.illness = illness;
    this.results = results;
    this.nanos = nanos;
    this.next = nanos.getAsLong();
  }

  /** Calls the URL if that is due, without blocking. The future completes once it has answered. */
  public synchronized CompletableFuture<Void> tick() {
    long now = nanos.getAsLong();
    if (!beat.isDone() || next - now > 0 || isUnwell()) {
      return beat;
    }
    next = now + Collections.min(List.of(every, AFTER_A_FAILURE)).toNanos();
    beat =
        alerts
            .database
            .write(Delivery::writeAndErase)
            .handle((done, failure) -> failure == null)
            .thenCompose(
                stored -> {
                  if (!stored) {
                    note("is held back, because the store cannot be written");
                    return CompletableFuture.completedFuture(null);
                  }
                  return call().toCompletionStage().thenAccept(error -> answered(error, now));
                });
    return beat;
  }

  private boolean isUnwell() {
    Optional<String> why = illness.get();
    why.ifPresent(cause -> note("is held back, because " + cause));
    return why.isPresent();
  }

  /** A GET, which is the one method that all these services take. */
  private Future<Optional<String>> call() {
    return http.getSecret(url, Map.of())
        .map(answer -> new String(answer.body(), UTF_8))
        .map(
            body ->
                Optional.of("the service does not know this check, or has paused it")
                    .filter(error -> UNKNOWN_CHECK.matcher(body).lookingAt()))
        .otherwise(
            failure ->
                Optional.of(
                    failure instanceof FetchException
                        ? String.valueOf(failure.getMessage())
                        : "it failed with " + failure.getClass().getSimpleName()));
  }

  private void answered(Optional<String> error, long started) {
    if (error.isEmpty()) {
      next = started + every.toNanos();
    }
    note(error.map(cause -> "fails: " + cause).orElse(""));
    results.accept(error);
  }

  private void note(String now) {
    if (now.isEmpty() && !trouble.isEmpty()) {
      LOG.info("the heartbeat goes out again");
    } else if (!now.equals(trouble)) {
      LOG.warn("the heartbeat {}", now);
    }
    trouble = now;
  }
}
