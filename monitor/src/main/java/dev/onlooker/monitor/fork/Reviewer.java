package dev.onlooker.monitor.fork;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Failures;
import io.vertx.core.Future;
import java.util.Arrays;
import java.util.Comparator;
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
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs each log's reviews one after another, and does the I/O that follows from them: the commit,
 * the alert and the next question to the log. No review starts before the last one is on disk, but
 * other logs' do, so that their commits share a sync.
 */
final class Reviewer {
  private static final Logger LOG = LoggerFactory.getLogger(ForkDetector.class);

  final Map<String, Watch> watches = new ConcurrentHashMap<>();
  final List<ForkDetector.Listener> listeners = new CopyOnWriteArrayList<>();

  private final ForkDetector.Vantage vantage;
  private final ForkDetector.Findings findings;
  private final StepStore store;
  private final Quota quota;
  private final Executor executor;

  /** {@code executor} runs one task at a time, and may block on the store. */
  Reviewer(
      ForkDetector.Vantage vantage,
      ForkDetector.Findings findings,
      StepStore store,
      Quota quota,
      Executor executor) {
    this.vantage = vantage;
    this.findings = findings;
    this.store = store;
    this.quota = quota;
    this.executor = executor;
  }

  /** Completes once what the review changed is on disk. Never blocks. */
  CompletableFuture<ForkDetector.Taken> submit(Log log, Consumer<Review> input) {
    var task = new Watch.Task(log, input, new CompletableFuture<>());
    var start = new AtomicBoolean();
    Watch watch =
        watches.compute(
            log.origin(),
            (origin, known) -> {
              Watch found = known == null ? new Watch(vantage.isShared()) : known;
              start.set(found.add(task));
              return found;
            });
    if (start.get()) {
      executor.execute(() -> runNext(log.origin(), watch));
    }
    return task.result();
  }

  /** The same for a review that nobody waits for. If it fails, the watch is stale. */
  void request(Log log, Consumer<Review> input) {
    var unused = submit(log, input);
  }

  /** The same with nothing to give it, unless a review is waiting anyway. */
  void requestOnce(Log log) {
    Watch watch = watches.get(log.origin());
    if (watch == null || watch.waiting() == 0) {
      request(log, review -> {});
    }
  }

  private void runNext(String origin, Watch watch) {
    Optional<Watch.Task> task = watch.next();
    if (task.isEmpty()) {
      watches.computeIfPresent(origin, (same, known) -> known.isFinished() ? null : known);
      return;
    }
    var unused =
        CompletableFuture.completedFuture(task.get())
            .thenCompose(next -> review(next, watch))
            .whenCompleteAsync(
                (taken, failure) -> {
                  if (failure == null) {
                    task.get().result().complete(taken);
                  } else {
                    LOG.debug("{}: a review failed, and will be repeated", origin, failure);
                    watch.spoil();
                    watch.questions.forgetAnswers();
                    task.get().result().completeExceptionally(Failures.unwrap(failure));
                  }
                  runNext(origin, watch);
                },
                executor);
  }

  private CompletableFuture<ForkDetector.Taken> review(Watch.Task task, Watch watch) {
    Log log = task.log();
    Watch.Backlog backlog = watch.backlog();
    Optional<LogSource> source = vantage.source(log);
    var review = new Review(store, log, findings.hasSplitView(log));
    backlog.oursNew().forEach(review::takeOurs);
    task.input().accept(review);
    review.compare(backlog.comparedUpTo());
    StepStore.Changes changes = review.finish(quota, source.isPresent());
    CompletableFuture<?> saved =
        changes.isEmpty()
            ? CompletableFuture.completedFuture(null)
            : store.save(log.origin(), changes);
    return saved.thenApplyAsync(
        done -> {
          report(review, watch);
          if (!watch.isAsking()) {
            source.ifPresent(found -> ask(found, review, watch));
          }
          watch.reviewed(
              outlook(review, watch, source.isPresent()),
              vantage.isShared() ? review.lastStoredId() : Long.MAX_VALUE);
          tell(review, changes);
          return new ForkDetector.Taken(
              changes.added().stream().anyMatch(step -> !step.isStored()), !review.refused());
        },
        executor);
  }

  private void tell(Review review, StepStore.Changes changes) {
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

  private void report(Review review, Watch watch) {
    Log log = review.log();
    if (watch.isReporting() || findings.hasSplitView(log)) {
      return;
    }
    for (Fork fork : review.waiting()) {
      Optional<Evidence> evidence = fork.evidence(log);
      if (evidence.isPresent()) {
        watch.setReporting(true);
        var unused =
            findings
                .report(evidence.get())
                .thenCompose(
                    stored ->
                        stored
                            ? submit(
                                log,
                                next -> {
                                  watch.setReporting(false);
                                  next.reported(fork.heads());
                                })
                            : CompletableFuture.failedFuture(
                                new IllegalStateException("another alert was first")))
                .exceptionally(failure -> release(() -> watch.setReporting(false), watch));
        return;
      }
    }
  }

  private void ask(LogSource source, Review review, Watch watch) {
    Log log = review.log();
    Optional<QuestionSchedule.Due> next = watch.questions.next(review, source, watch.round());
    if (next.isEmpty()) {
      return;
    }
    Question question = next.get().question();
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
        .onComplete(
            answer -> {
              if (answer.failed()) {
                LOG.debug("{}: unsettled: {}", log.origin(), answer.cause().getMessage());
              }
              var unused =
                  submit(
                          log,
                          later -> {
                            watch.setAsking(false);
                            watch.questions.asked(next.get(), answer.succeeded(), watch.round());
                            if (question.decides() && of.isPresent()) {
                              later.asked(next.get().topic().about(), answer.succeeded());
                            }
                            if (answer.succeeded() && question.ofOurs()) {
                              later.takeOurs(answer.result());
                            } else if (answer.succeeded()) {
                              later.take(new Arrival(answer.result(), Arrival.ANSWERS));
                            }
                          })
                      .exceptionally(failure -> release(() -> watch.setAsking(false), watch));
            });
  }

  /** It failed, perhaps before a review took its input. The timer will start afresh. */
  private static ForkDetector.Taken release(Runnable flag, Watch watch) {
    flag.run();
    watch.spoil();
    return new ForkDetector.Taken(false, false);
  }

  private static Watch.Outlook outlook(Review review, Watch watch, boolean canAsk) {
    List<HeldStep> open = review.held().stream().filter(HeldStep::isOpen).toList();
    Set<Long> sizes =
        open.stream()
            .flatMapToLong(
                it ->
                    Arrays.stream(it.step().prefixes().sizes())
                        .filter(size -> size > it.place().agreed()))
            .boxed()
            .collect(Collectors.toUnmodifiableSet());
    return new Watch.Outlook(
        open.isEmpty() && review.waiting().isEmpty(),
        sizes,
        open.stream().anyMatch(it -> canAsk || isReportedAhead(it)),
        canAsk ? watch.questions.nextRound() : Long.MAX_VALUE,
        unproven(review, watch.questions, canAsk).flatMap(step -> step.step().open(review.log())));
  }

  /**
   * The head to warn of. A log that can be asked must have failed twice. One that cannot has
   * refused nothing, and witnesses that it serves at different sizes are no fault of its own. Nor
   * are its old heads, which anyone can replay. That leaves a head that someone was shown before we
   * were, and that nothing has since linked to ours.
   */
  private static Optional<HeldStep> unproven(
      Review review, QuestionSchedule questions, boolean canAsk) {
    List<HeldStep> failing =
        review.held().stream()
            .filter(HeldStep::isUnsettled)
            .filter(it -> canAsk ? it.refusals() > 0 : isReportedAhead(it))
            .filter(it -> it.place().agreed() < review.branch.size() || questions.fails(it.head()))
            .toList();
    int refusals =
        failing.stream()
            .map(it -> Map.entry(it.head(), it.refusals()))
            .distinct()
            .mapToInt(Map.Entry::getValue)
            .sum();
    return canAsk && refusals < HeldStep.REFUSALS_TO_WARN
        ? Optional.empty()
        : failing.stream()
            .min(
                Comparator.comparing(
                    it -> it.step().seenAt, Comparator.nullsLast(Comparator.naturalOrder())));
  }

  private static boolean isReportedAhead(HeldStep step) {
    return step.lane().ahead() && step.lane().channel().equals(Arrival.REPORTS);
  }
}
