package dev.onlooker.monitor.entries;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.onlooker.monitor.fetch.FetchException;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import java.util.function.Supplier;

/** Makes one stream's requests, tries them again, and moves their answers off the event loop. */
final class Requests {
  /** Long enough for a restart or a lagging cache, and short enough to wait for at a terminal. */
  static final List<Duration> PAUSES =
      List.of(Duration.ofMillis(200), Duration.ofMillis(600), Duration.ofMillis(1800));

  private static final Duration SILENCE = Duration.ofSeconds(5);

  /** One try. With {@code again} it must go past every cache. */
  interface Attempt<T> {
    CompletableFuture<T> make(boolean again);
  }

  private final ScheduledExecutorService threads;
  private final List<Duration> pauses;
  private volatile boolean answered;
  private volatile boolean closed;

  Requests(ScheduledExecutorService threads, List<Duration> pauses) {
    this.threads = threads;
    this.pauses = pauses;
  }

  /** The answer, on one of the reader's threads. */
  <T> CompletableFuture<T> send(Supplier<Future<T>> request) {
    if (closed) {
      return failedFuture(closedFailure());
    }
    var answer = new CompletableFuture<T>();
    Future.succeededFuture()
        .compose(none -> request.get())
        .onSuccess(
            result -> {
              answered = true;
              threads.execute(() -> answer.complete(result));
            })
        .onFailure(failure -> threads.execute(() -> answer.completeExceptionally(failure)));
    return answer;
  }

  /** Tries until it succeeds, or has failed after every pause. */
  <T> CompletableFuture<T> retrying(Attempt<T> attempt) {
    return retrying(attempt, 0);
  }

  private <T> CompletableFuture<T> retrying(Attempt<T> attempt, int failures) {
    long began = System.nanoTime();
    return recover(
        attempt.make(failures > 0),
        failure ->
            failures < pauses.size() && mayPass(failure, System.nanoTime() - began)
                ? after(pauses.get(failures)).thenCompose(due -> retrying(attempt, failures + 1))
                : failedFuture(failure));
  }

  private boolean mayPass(FetchException failure, long nanos) {
    // A host that has never answered and lets a request time out would only do so again.
    boolean silent = failure.status() == 0 && !answered && nanos > SILENCE.toNanos();
    return !closed && !silent && !wasWaitedOut(failure);
  }

  /** The client gives these up only after it has waited long itself. */
  private static boolean wasWaitedOut(FetchException failure) {
    return failure.status() == 429 || failure.status() == 503;
  }

  /** Whether the log is up and at ease, so that another kind of request may do better. */
  static boolean isAnswer(FetchException failure) {
    return failure.status() != 0 && !wasWaitedOut(failure);
  }

  private CompletableFuture<Boolean> after(Duration pause) {
    var due = new CompletableFuture<Boolean>();
    var unused = threads.schedule(() -> due.complete(true), pause.toNanos(), NANOSECONDS);
    return due;
  }

  /** Gives a failed request another way on. Any other failure is passed on. */
  static <T> CompletableFuture<T> recover(
      CompletableFuture<T> request, Function<FetchException, CompletableFuture<T>> otherwise) {
    return request.exceptionallyCompose(
        failure ->
            cause(failure) instanceof FetchException fetch
                ? otherwise.apply(fetch)
                : failedFuture(failure));
  }

  /** {@code value} if the log does not have what was asked for. */
  static <T> CompletableFuture<T> ifMissing(CompletableFuture<T> request, T value) {
    return recover(
        request, failure -> failure.isMissing() ? completedFuture(value) : failedFuture(failure));
  }

  static Throwable cause(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause : failure;
  }

  static CancellationException closedFailure() {
    return new CancellationException("the stream of entries has been closed");
  }

  void close() {
    closed = true;
  }
}
