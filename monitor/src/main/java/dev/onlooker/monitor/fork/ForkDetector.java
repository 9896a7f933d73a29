package dev.onlooker.monitor.fork;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Finds split views. It compares every step that this node hears of with those that it cosigned,
 * and with each other, and it keeps each one until it is evidence or is proven to lie on our
 * branch. It needs no help from the log, but asks one that can be asked.
 *
 * <p>{@link BranchComparison} is the decision, and {@link StepPlacement} applies it. A method
 * blocks only if it says so, and all are safe for use by several threads.
 */
public final class ForkDetector {
  private static final int STEPS_PER_REVIEW = 64;
  private static final int MAX_UNMETERED = 4096;
  private static final int MAX_UNMETERED_PER_LOG = 32;
  private static final int ROWS_AT_ONCE = 1024;

  /** What this node knows of a log, and whom it can ask. */
  public interface Vantage {
    /** The head that this node last cosigned. A detector with a store reads it there. */
    Future<Optional<Sighting>> ourHead(Log log);

    /** Empty for a log that only pushes. */
    Optional<LogSource> source(Log log);

    /** Whether other replicas move our head without telling this detector. */
    default boolean isShared() {
      return false;
    }
  }

  /** Where evidence goes. */
  public interface Findings {
    /** Whether the log has a split view open, so that further evidence must wait. */
    boolean hasSplitView(Log log);

    void add(Evidence evidence);

    /** The same, and says whether an alert for these heads is now on disk, open or resolved. */
    default CompletableFuture<Boolean> report(Evidence evidence) {
      add(evidence);
      return completedFuture(true);
    }
  }

  /** Hears of what a review has stored. It must not block. */
  public interface Listener {
    /** There are new steps for {@link #toRelay}, which came by these channels. */
    default void newSteps(String origin, Set<String> channels) {}

    /** There is new {@link #waitingEvidence}. */
    default void forkWaits(String origin) {}

    /**
     * Two steps conflict, whether or not their fork is new.
     *
     * @param offOurBranch the heads that are proven to conflict with what this node cosigned
     */
    default void conflict(Log log, Step one, Step other, Set<TreeState> offOurBranch) {}
  }

  /**
   * What became of some steps.
   *
   * @param isNews one was not held before, and is now
   * @param isKept each is on disk or settled; if not, one was compared but found no room
   */
  public record Taken(boolean isNews, boolean isKept) {}

  private final Vantage vantage;
  private final Findings findings;
  private final StepStore store;
  private final ReviewScheduler reviewer;
  private final AtomicInteger unmetered = new AtomicInteger();
  private volatile long seenUpTo;

  /** A detector that knows only what it is told, and keeps that in bounded memory. */
  public ForkDetector(Vantage vantage, Findings findings) {
    this(vantage, findings, new MemoryStepStore(), StepQuota.USUAL, new SameThreadExecutor());
  }

  /**
   * A detector that reads the witness's history, and keeps what it hears beside it. Blocks while it
   * brings its tables up to date.
   *
   * @param name who saw our own heads
   * @param executor runs one task at a time, and may block
   */
  public ForkDetector(
      Vantage vantage, Findings findings, Database database, String name, Executor executor) {
    this(vantage, findings, new SqlStepStore(database, name), StepQuota.USUAL, executor);
  }

  ForkDetector(
      Vantage vantage, Findings findings, StepStore store, StepQuota quota, Executor executor) {
    this.vantage = vantage;
    this.findings = findings;
    this.store = store;
    this.reviewer = new ReviewScheduler(vantage, findings, store, quota, executor);
    this.seenUpTo = store.lastId();
    store.unfinished().forEach(origin -> reviewer.watches.put(origin, new ReviewQueue(true)));
  }

  public void listen(Listener listener) {
    reviewer.listeners.add(listener);
  }

  /** This node has cosigned a head. */
  public void cosigned(Sighting ours) {
    cosigned(ours.head().log(), () -> Step.of(ours), 0, List.of());
  }

  /** The same with its proof. {@code head} is asked only if there is something to compare. */
  @Internal
  public void cosigned(Log log, Supplier<Step> head, long oldSize, List<Hash> proof) {
    if (store instanceof MemoryStepStore memory) {
      memory.cosigned(log.origin(), head.get(), proof);
    }
    ReviewQueue watch = reviewer.watches.get(log.origin());
    if (watch == null) {
      return;
    }
    Step bare = head.get();
    Optional<Step> step =
        Proofs.prefixRoot(oldSize, bare.head(), proof)
            .flatMap(root -> bare.from(new TreeState(oldSize, root), proof));
    if (step.isEmpty() && !proof.isEmpty()) {
      // The proof leaves the old root out, but the store has it.
      watch.spoil();
    }
    if (watch.cosigned(step.orElse(bare))) {
      reviewer.request(log, review -> {});
    }
  }

  /** Someone has seen a head that this node has not cosigned. Says whether it was new to us. */
  public Future<Boolean> sighted(Sighting seen) {
    var arrival = new IncomingStep(Step.of(seen), String.valueOf(seen.seenBy()));
    return Future.fromCompletionStage(heard(seen.head().log(), List.of(arrival)))
        .map(Taken::isNews);
  }

  /** Takes steps from outside. Completes once they are compared, and what is kept is on disk. */
  @Internal
  public CompletableFuture<Taken> heard(Log log, List<IncomingStep> arrivals) {
    CompletableFuture<Taken> all = completedFuture(new Taken(false, true));
    for (int from = 0; from < arrivals.size(); from += STEPS_PER_REVIEW) {
      List<IncomingStep> some =
          arrivals.subList(from, Math.min(arrivals.size(), from + STEPS_PER_REVIEW));
      all =
          all.thenCompose(
              before ->
                  submit(log, review -> some.forEach(review::take))
                      .thenApply(
                          now ->
                              new Taken(before.isNews || now.isNews, before.isKept && now.isKept)));
    }
    return all;
  }

  /** The same for a head with a proof from {@code oldSize}. A proof that fails is ignored. */
  @Internal
  public CompletableFuture<Taken> heard(
      Log log, IncomingStep head, long oldSize, List<Hash> proof) {
    return submit(log, review -> review.take(head, oldSize, proof));
  }

  /**
   * The same for a head that anyone can send at any rate. Under a flood it fails at once, with
   * {@link StoreException.Busy}, and so leaves the queue short for everyone else. Its result may be
   * that of several such heads together.
   */
  @Internal
  public CompletableFuture<Taken> heardUnlessBusy(
      Log log, IncomingStep head, long oldSize, List<Hash> proof) {
    ReviewQueue watch = reviewer.watches.get(log.origin());
    if (unmetered.get() >= MAX_UNMETERED
        || (watch != null && watch.waiting() >= MAX_UNMETERED_PER_LOG)) {
      return CompletableFuture.failedFuture(new StoreException.Busy());
    }
    unmetered.incrementAndGet();
    return submit(log, review -> review.take(head, oldSize, proof), true)
        .whenComplete((taken, failure) -> unmetered.decrementAndGet());
  }

  /**
   * A head came with a proof from {@code oldSize}, and the witness refused it. An honest proof of
   * another branch often gives the fork away by itself.
   */
  public Future<Void> refused(Sighting seen, long oldSize, List<Hash> proof) {
    var arrival = new IncomingStep(Step.of(seen), String.valueOf(seen.seenBy()));
    return Future.fromCompletionStage(heard(seen.head().log(), arrival, oldSize, proof)).mapEmpty();
  }

  /** Takes evidence that was found elsewhere. It is reported unless its fork has been. */
  public CompletableFuture<Taken> proven(Evidence evidence) {
    if (evidence.size() == 0) {
      // Two roots for the empty tree say nothing of any branch, so there is nothing to compare.
      return findings.report(evidence).thenApply(stored -> new Taken(false, stored));
    }
    return submit(evidence.log(), review -> review.take(evidence));
  }

  /** A poll interval has passed, so it is worth asking again about what is still unsettled. */
  public void polled(Log log) {
    ReviewQueue watch = reviewer.watches.get(log.origin());
    if (watch != null && watch.nextRound()) {
      reviewer.request(log, review -> {});
    }
  }

  /** The log's keys or source may have changed, so all that is held of it is looked at again. */
  public void forget(Log log) {
    ReviewQueue watch = reviewer.watches.get(log.origin());
    if (watch != null) {
      watch.spoil();
    }
  }

  /** The log's split view has been resolved, so a fork that waited can be reported. */
  public void resolved(Log log) {
    forget(log);
    reviewer.request(log, review -> {});
  }

  /** The origins of the logs that have unsettled heads, or evidence waiting. */
  public Set<String> unfinished() {
    return Set.copyOf(reviewer.watches.keySet());
  }

  /** Reviews a log that is overdue, as after a start or a failure, and says whether it was. */
  public boolean catchUp(Log log) {
    ReviewQueue watch = reviewer.watches.get(log.origin());
    boolean overdue = watch != null && watch.isStale();
    if (overdue) {
      reviewer.request(log, review -> {});
    }
    return overdue;
  }

  /** Takes up the steps that other replicas have stored. Blocks. */
  public void sync(Function<String, Optional<Log>> logs) {
    for (StepStore.Row row : store.after(seenUpTo, ROWS_AT_ONCE)) {
      seenUpTo = row.held().id();
      if (row.held().isOpen()) {
        logs.apply(row.origin()).ifPresent(reviewer::requestOnce);
      }
    }
  }

  /** The newest heads that are not known to be on our branch, two from each observer. Blocks. */
  public List<Head> unsettled(Log log, int most) {
    var newest = new ArrayList<Head>();
    var taken = new HashMap<String, Integer>();
    List<HeldStep> held = store.load(log).held();
    for (int i = held.size() - 1; i >= 0 && newest.size() < most; i--) {
      HeldStep step = held.get(i);
      if (step.isUnsettled() && taken.merge(step.lane().channel(), 1, Integer::sum) <= 2) {
        step.step().open(log).ifPresent(seen -> newest.add(seen.head()));
      }
    }
    return newest;
  }

  /** The head that has waited longest for the log to link it to ours. */
  public Optional<Sighting> oldestUnproven(Log log) {
    return Optional.ofNullable(reviewer.watches.get(log.origin())).flatMap(ReviewQueue::unproven);
  }

  /** How each of some heads compares with our branch, by all that is stored. Blocks. */
  @Internal
  public List<BranchComparison> compare(Log log, List<Head> heads) {
    var review = new ForkReview(store, log, false);
    return heads.stream().map(review::placeOf).toList();
  }

  /** The roots that are known under a head that this node cosigned. */
  public CompletableFuture<Prefixes> ourStepTo(Log log, TreeState head) {
    return store
        .ourStepFrom(log, head.size())
        .thenApply(
            step ->
                step.map(Step::prefixes)
                    .filter(known -> known.tree().equals(head))
                    .orElseGet(() -> Prefixes.of(head)));
  }

  /**
   * The first two steps that this node cosigned with heads of at least {@code size}. If its history
   * can be compared with another's that ends at that size, these are enough. Blocks.
   */
  @Internal
  public List<Step> ourStepsFrom(Log log, long size) {
    var signed = new ArrayList<Step>();
    for (Step step : store.ourStepsFrom(log, size)) {
      (step.isSigned()
              ? Optional.of(step)
              : store.ourSignedStep(log, step, step.prefixes().older().size()))
          .ifPresent(signed::add);
    }
    return signed;
  }

  /** The steps of all logs that other nodes should hear of. */
  @Internal
  public StepsToRelay toRelay() {
    return new StepsToRelay(store);
  }

  /** Evidence of forks that wait for the log's open alert to be resolved. Blocks. */
  public List<Evidence> waitingEvidence(Log log) {
    ReviewQueue watch = reviewer.watches.get(log.origin());
    if (!vantage.isShared() && (watch == null || !watch.mayHaveWaitingForks())) {
      return List.of();
    }
    return store.load(log).forks().stream()
        .filter(fork -> fork.status() == Fork.Status.WAITING)
        .flatMap(fork -> fork.evidence(log).stream())
        .toList();
  }

  private CompletableFuture<Taken> submit(Log log, Consumer<ForkReview> input) {
    return submit(log, input, false);
  }

  /** With no store of the witness's to read, our head must be asked for. */
  private CompletableFuture<Taken> submit(Log log, Consumer<ForkReview> input, boolean shares) {
    if (store instanceof MemoryStepStore memory
        && (vantage.isShared() || !memory.knowsOurHead(log.origin()))) {
      return vantage
          .ourHead(log)
          .otherwise(Optional.empty())
          .toCompletionStage()
          .toCompletableFuture()
          .thenCompose(
              ours -> {
                ours.ifPresent(this::cosigned);
                return reviewer.submit(log, input, shares);
              });
    }
    return reviewer.submit(log, input, shares);
  }
}
