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
    return http.get(url)
        .map(
            body ->
                Optional.of("the service does not know this check, or has paused it")
                    .filter(error -> UNKNOWN_CHECK.matcher(new String(body, UTF_8)).lookingAt()))
        .otherwise(this::errorOf);
  }

  private Optional<String> errorOf(Throwable failure) {
    int status = failure instanceof FetchException answered ? answered.status() : 0;
    if (status > 200 && status < 300) {
      return Optional.empty();
    }
    if (status >= 300) {
      return Optional.of("the GET returned status " + status);
    }
    String message = String.valueOf(failure.getMessage());
    // A redirect's target may hold the token too, in any form.
    return Optional.of(
        message.contains(" redirects ")
            ? "the GET is redirected in a loop, or away from https"
            : message
                .replaceFirst("^GET \\S+", "the GET")
                .replaceAll("(?i)\\S*(://|" + Pattern.quote(url.getHost()) + ")\\S*", "its host"));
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
