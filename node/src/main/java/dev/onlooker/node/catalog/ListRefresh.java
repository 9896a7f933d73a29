package dev.onlooker.node.catalog;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Failures;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Loads one list again and again, on the catalog's thread. If a load fails, what the list said
 * before stays in force.
 */
final class ListRefresh {
  private static final Logger LOG = LoggerFactory.getLogger(ListRefresh.class);
  private static final Duration LONGEST_RETRY = Duration.ofSeconds(30);
  private static final int ERRORS_SHOWN = 5;

  /** Puts a version of a list in force. */
  interface Taker {
    /** Returns why each of its logs that is not followed as listed is not. */
    List<String> take(ListConfig list, byte[] content);
  }

  private final ListConfig list;
  private final ListLoader loader;
  private final Fetcher fetcher;
  private final ScheduledExecutorService thread;
  private final Taker taker;
  private final ListDates dates;
  private Optional<Hash> loaded = Optional.empty();
  private List<String> refusals = List.of();
  private boolean cancelled;
  private volatile Optional<ListStatus> status = Optional.empty();

  ListRefresh(
      ListConfig list,
      Fetcher fetcher,
      ScheduledExecutorService thread,
      Taker taker,
      ListDates dates) {
    this.list = list;
    this.loader = new ListLoader(list);
    this.fetcher = fetcher;
    this.thread = thread;
    this.taker = taker;
    this.dates = dates;
  }

  /** Empty until its first load has ended. */
  Optional<ListStatus> status() {
    return status;
  }

  void cancel() {
    cancelled = true;
  }

  /** A local list is in force when this returns. */
  void run() {
    if (cancelled) {
      return;
    }
    if (loader.isLocal()) {
      load(loader::read);
    } else {
      CompletableFuture<byte[]> content = loader.fetch(fetcher, thread);
      var unused = content.whenCompleteAsync((bytes, failure) -> load(content::join), thread);
    }
  }

  private void load(Supplier<byte[]> content) {
    if (cancelled) {
      return;
    }
    Duration wait = list.refresh();
    try {
      apply(content.get());
      report(
          "The list loads, but may leave logs uncovered.",
          Stream.concat(dates.frozen(list).stream(), refusals.stream()).toList());
    } catch (RuntimeException e) {
      // Whatever it was, a list that is never tried again would be lost in silence.
      Throwable cause = Failures.unwrap(e);
      String error = Objects.requireNonNullElse(cause.getMessage(), cause.toString());
      if (fault().filter(before -> before.errors().contains(error)).isEmpty()) {
        LOG.warn("{}; the logs that this list added before stay in force", error);
      }
      report(
          "The list does not load. What it said before, if anything, stays in force.",
          List.of(error));
      wait = Collections.min(List.of(wait, LONGEST_RETRY));
    }
    var unused = thread.schedule(this::run, wait.toMillis(), TimeUnit.MILLISECONDS);
  }

  private void apply(byte[] content) {
    var hash = Optional.of(Hash.sha256(content));
    // The operator or another list may since have settled what was refused.
    if (!hash.equals(loaded) || !refusals.isEmpty()) {
      // A load that fails half way has changed some logs, so even the last version is new again.
      loaded = Optional.empty();
      List<String> before = refusals;
      refusals = taker.take(list, content).stream().limit(ERRORS_SHOWN).toList();
      refusals.stream().filter(refusal -> !before.contains(refusal)).forEach(LOG::warn);
      loaded = hash;
    }
  }

  private void report(String summary, List<String> errors) {
    Instant since = fault().map(ListStatus.Fault::since).orElseGet(dates.clock()::instant);
    status =
        Optional.of(
            new ListStatus(
                list,
                errors.isEmpty()
                    ? Optional.empty()
                    : Optional.of(new ListStatus.Fault(summary, since, errors))));
  }

  private Optional<ListStatus.Fault> fault() {
    return status.flatMap(ListStatus::fault);
  }
}
