package dev.onlooker.monitor.fork;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Failures;
import io.vertx.core.AsyncResult;
import io.vertx.core.Future;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs each log's reviews one after another, and does the I/O that follows from them: the commit,
 * the alert and the next question to the log. No review starts before the last one is on disk, but
 * other logs' do, so that their commits share a sync.
 */
final class ReviewScheduler {
  private static final Logger LOG = LoggerFactory.getLogger(ForkDetector.class);

  final Map<String, ReviewQueue> watches = new ConcurrentHashMap<>();
  final List<ForkDetector.Listener> listeners = new CopyOnWriteArrayList<>();

  private final ForkDetector.Vantage vantage;
  private final ForkDetector.Findings findings;
  private final StepStore store;
  private final StepQuota quota;
  private final Executor executor;

  /** {@code executor} runs one task at a time, and may block on the store. */
  ReviewScheduler(
      ForkDetector.Vantage vantage,
      ForkDetector.Findings findings,
      StepStore store,
      StepQuota quota,
      Executor executor) {
    this.vantage = vantage;
    this.findings = findings;
    this.store = store;
    this.quota = quota;
    this.executor = executor;
  }

  /** Completes once what the review changed is on disk. Never blocks. */
  CompletableFuture<ForkDetector.Taken> submit(Log log, Consumer<ForkReview> input) {
    return submit(log, input, false);
  }

  /** The same. If it {@code shares}, its result may be that of several inputs together. */
  CompletableFuture<ForkDetector.Taken> submit(
      Log log, Consumer<ForkReview> input, boolean shares) {
    var task = new ReviewQueue.Task(log, input, shares, new CompletableFuture<>());
    var start = new AtomicBoolean();
    ReviewQueue watch =
        watches.compute(
            log.origin(),
            (origin, known) -> {
              ReviewQueue found = known == null ? new ReviewQueue(vantage.isShared()) : known;
              start.set(found.add(task));
              return found;
            });
    if (start.get()) {
      executor.execute(() -> runNext(log.origin(), watch));
    }
    return task.result();
  }

  /** The same for a review that nobody waits for. If it fails, the watch is stale. */
  void request(Log log, Consumer<ForkReview> input) {
    var unused = submit(log, input);
  }

  /** The same with nothing to give it, unless a review is waiting anyway. */
  void requestOnce(Log log) {
    ReviewQueue watch = watches.get(log.origin());
    if (watch == null || watch.waiting() == 0) {
      request(log, review -> {});
    }
  }

  private void runNext(String origin, ReviewQueue watch) {
    List<ReviewQueue.Task> tasks = watch.next();
    if (tasks.isEmpty()) {
      watches.computeIfPresent(origin, (same, known) -> known.isFinished() ? null : known);
      return;
    }
    var unused =
        CompletableFuture.completedFuture(tasks)
            .thenCompose(next -> review(next, watch))
            .whenComplete(
                (taken, failure) -> {
                  if (failure == null) {
                    tasks.forEach(task -> task.result().complete(taken));
                  } else {
                    LOG.debug("{}: a review failed, and will be repeated", origin, failure);
                    watch.spoil();
                    watch.questions.forgetAnswers();
                    tasks.forEach(
                        task -> task.result().completeExceptionally(Failures.unwrap(failure)));
                  }
                  executor.execute(() -> runNext(origin, watch));
                });
  }

  /** The alert comes before the steps' commit, since evidence stands by itself. */
  private CompletableFuture<ForkDetector.Taken> review(
      List<ReviewQueue.Task> tasks, ReviewQueue watch) {
    Log log = tasks.get(0).log();
    ReviewQueue.Backlog backlog = watch.backlog();
    var review = new ForkReview(store, log, findings.hasSplitView(log));
    backlog.oursNew().forEach(review::takeOurs);
    tasks.forEach(task -> task.input().accept(review));
    review.compare(backlog.comparedUpTo());
    return after(report(review, watch), () -> save(review, watch));
  }

  private CompletableFuture<ForkDetector.Taken> save(ForkReview review, ReviewQueue watch) {
    Optional<LogSource> source = vantage.source(review.log());
    StepStore.Changes changes = review.finish(quota, source.isPresent());
    return after(
        changes.isEmpty() ? completedFuture(true) : store.save(review.log().origin(), changes),
        () -> {
          if (!watch.isAsking()) {
            source.ifPresent(found -> ask(found, review, watch));
          }
          watch.reviewed(
              PendingWork.after(review, watch.questions, source.isPresent()),
              vantage.isShared() ? review.lastStoredId() : Long.MAX_VALUE);
          tell(review, changes);
          if (review.refused() && watch.isFirstRefusal()) {
            LOG.warn(
                "{}: too many heads are unsettled, so some new ones are compared but not kept",
                review.log().origin());
          }
          boolean isNews = changes.added().stream().anyMatch(step -> !step.isStored());
          return completedFuture(new ForkDetector.Taken(isNews, !review.refused()));
        });
  }

  /** Goes on with a review on the executor, and never on the store's thread, which it may need. */
  private <T> CompletableFuture<T> after(
      CompletableFuture<?> first, Supplier<CompletableFuture<T>> next) {
    return first.isDone()
        ? first.thenCompose(done -> next.get())
        : first.thenComposeAsync(done -> next.get(), executor);
  }

  private void tell(ForkReview review, StepStore.Changes changes) {
    Set<String> channels =
        changes.added().stream()
            .filter(HeldStep::told)
            .map(step -> step.lane().channel())
            .collect(Collectors.toSet());
    for (ForkDetector.Listener listener : listeners) {
      review
          .conflicts()
          .forEach(
              it -> listener.conflict(review.log(), it.one(), it.other(), review.offOurBranch()));
      if (!channels.isEmpty()) {
        listener.newSteps(review.log().origin(), channels);
      }
      if (review.holdsBackAFork()) {
        listener.forkWaits(review.log().origin());
      }
    }
  }

  private CompletableFuture<?> report(ForkReview review, ReviewQueue watch) {
    Log log = review.log();
    for (Fork fork : findings.hasSplitView(log) ? List.<Fork>of() : review.waiting()) {
      Optional<Evidence> evidence = fork.evidence(log);
      if (evidence.isPresent()) {
        return findings
            .report(evidence.get())
            .thenAccept(
                stored -> {
                  if (stored) {
                    review.reported(fork.heads());
                  }
                  // Its alert had been resolved already, or another replica's was first.
                  if (!review.waiting().isEmpty() && !findings.hasSplitView(log)) {
                    watch.spoil();
                  }
                });
      }
    }
    return completedFuture(true);
  }

  private void ask(LogSource source, ForkReview review, ReviewQueue watch) {
    Log log = review.log();
    Optional<ProofQuerySchedule.Due> next = watch.questions.next(review, source, watch.round());
    if (next.isEmpty()) {
      return;
    }
    ProofQuery question = next.get().question();
    Optional<Sighting> of = question.of().open(log);
    watch.setAsking(true);
    Future.succeededFuture()
        .compose(
            none ->
                source.prefix(
                    question.guess(),
                    of.orElseThrow(() -> new FetchException("its key is not trusted")).head()))
        .map(
            prefix ->
                question
                    .of()
                    .from(new TreeState(question.guess().size(), prefix.root()), prefix.proof())
                    .orElseThrow(() -> new FetchException("the log's proof does not verify")))
        .onComplete(answer -> takeAnswer(log, watch, next.get(), answer, of.isPresent()));
  }

  /** {@code wasAsked} is false if the question never reached the log. */
  private void takeAnswer(
      Log log,
      ReviewQueue watch,
      ProofQuerySchedule.Due due,
      AsyncResult<Step> answer,
      boolean wasAsked) {
    if (answer.failed()) {
      LOG.debug("{}: unsettled: {}", log.origin(), answer.cause().getMessage());
    }
    Consumer<ForkReview> input =
        review -> {
          watch.setAsking(false);
          watch.questions.asked(due, answer.succeeded(), watch.round());
          if (due.question().decides() && wasAsked) {
            review.asked(due.topic().about(), answer.succeeded());
          }
          if (answer.succeeded() && due.question().ofOurs()) {
            review.takeOurs(answer.result());
          } else if (answer.succeeded()) {
            review.take(new IncomingStep(answer.result(), IncomingStep.ANSWERS));
          }
        };
    // The store may fail before the review takes its input.
    var unused =
        submit(log, input)
            .whenComplete(
                (taken, failure) -> {
                  if (failure != null) {
                    watch.setAsking(false);
                  }
                });
  }
}
