package dev.onlooker.monitor.fork;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import io.vertx.core.Future;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tries every head that this node hears of against the branch that it cosigns. Heads of one size
 * are compared at once. For the rest it asks the log, one question at a time, how the larger tree
 * begins. It never blocks, and is safe for use by several threads.
 */
public final class ForkDetector {
  private static final Logger LOG = LoggerFactory.getLogger(ForkDetector.class);
  private static final long MAX_MEMORY = 64L << 20;

  /** What this node knows of a log, and whom it can ask. */
  public interface Vantage {
    /** The head that this node last cosigned. */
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
    /** Whether a split view of this log is already proven, so that there is nothing left to ask. */
    boolean hasSplitView(Log log);

    void add(Evidence evidence);
  }

  private final Vantage vantage;
  private final Findings findings;
  private final Set<String> asking = ConcurrentHashMap.newKeySet();
  private final Cache<String, LogView> views =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_MEMORY)
          .weigher((String origin, LogView view) -> view.weight())
          .build();

  public ForkDetector(Vantage vantage, Findings findings) {
    this.vantage = vantage;
    this.findings = findings;
  }

  /** This node has cosigned a head. */
  public void cosigned(Sighting ours) {
    update(ours.head().log(), view -> view.addToBranch(ours));
  }

  /** Someone has seen a head that this node has not cosigned. Says whether it was new to us. */
  public Future<Boolean> sighted(Sighting seen) {
    Log log = seen.head().log();
    return loadOurHead(log)
        .otherwiseEmpty()
        .map(
            loaded -> {
              var news = new AtomicBoolean();
              update(
                  log,
                  view -> {
                    news.set(view.isNews(seen));
                    return view.addSuspect(seen, false);
                  });
              return news.get();
            });
  }

  /**
   * A head came with a proof from {@code oldSize}, and the witness refused it. An honest proof of
   * another branch often gives the fork away by itself.
   */
  public Future<Void> refused(Sighting seen, long oldSize, List<Hash> proof) {
    Log log = seen.head().log();
    Optional<Prefix> prefix =
        Proofs.prefixRoot(oldSize, seen.head().state(), proof).map(root -> new Prefix(root, proof));
    return loadOurHead(log)
        .andThen(
            loaded ->
                update(
                    log,
                    view -> {
                      Optional<Sighting> old = view.onBranchAt(oldSize);
                      return old.flatMap(
                              ours -> prefix.flatMap(found -> Evidence.of(ours, seen, found)))
                          .or(() -> view.addSuspect(seen, oldSize > 0 && old.isPresent()));
                    }));
  }

  /** The log has answered a poll, so it is worth asking again about what is still unsettled. */
  public void polled(Log log) {
    update(
        log,
        view -> {
          view.polled();
          return Optional.empty();
        });
  }

  /**
   * Drops what is held of a log whose keys may have changed: evidence must verify under today's.
   */
  public void forget(Log log) {
    views.invalidate(log.origin());
  }

  /** The newest heads that are not known to be on our branch: someone else may prove them. */
  public List<Head> unsettled(Log log, int most) {
    return views.asMap().containsKey(log.origin())
        ? withView(log, view -> view.newestSuspects(most))
        : List.of();
  }

  /** The head that has waited longest for the log to link it to ours. */
  public Optional<Sighting> oldestUnproven(Log log) {
    return views.asMap().containsKey(log.origin())
        ? withView(log, LogView::oldestUnproven)
        : Optional.empty();
  }

  /** After a restart, or once memory ran short, our head is in the store only. */
  private Future<Void> loadOurHead(Log log) {
    if (!vantage.isShared() && withView(log, LogView::knowsOurHead)) {
      return Future.succeededFuture();
    }
    return vantage.ourHead(log).onSuccess(ours -> ours.ifPresent(this::cosigned)).mapEmpty();
  }

  private void update(Log log, Function<LogView, Optional<Evidence>> change) {
    if (!findings.hasSplitView(log)) {
      withView(log, change).ifPresentOrElse(findings::add, () -> askNext(log));
    }
  }

  private void askNext(Log log) {
    Optional<LogSource> source = vantage.source(log);
    if (source.isEmpty() || findings.hasSplitView(log)) {
      return;
    }
    // Under the view's lock, so that a suspect added while an answer arrives is not overlooked.
    withView(
            log,
            view ->
                asking.contains(log.origin())
                    ? Optional.<LogView.Question>empty()
                    : view.nextQuestion().filter(question -> asking.add(log.origin())))
        .ifPresent(
            question ->
                ask(source.get(), question)
                    .onFailure(e -> unanswered(question.suspect(), e))
                    .onComplete(
                        answered -> {
                          asking.remove(log.origin());
                          askNext(log);
                        }));
  }

  private void unanswered(Sighting suspect, Throwable why) {
    LOG.debug("{}: unsettled: {}", suspect.head(), why.getMessage());
    withView(
        suspect.head().log(),
        view -> {
          view.unanswered(suspect);
          return true;
        });
  }

  private Future<?> ask(LogSource source, LogView.Question question) {
    Sighting suspect = question.suspect();
    if (suspect.size() > question.ours().size()) {
      // Even if it extends our head, it stays a suspect: our next head may be on another branch.
      return extendsIt(source, question.ours(), suspect)
          .onSuccess(
              proven ->
                  withView(
                      suspect.head().log(),
                      view -> {
                        view.provenAhead(suspect);
                        return proven;
                      }));
    }
    Sighting below = question.below();
    return extendsIt(source, suspect, question.ours())
        .onSuccess(
            isPrefix -> {
              if (isPrefix) {
                update(
                    suspect.head().log(),
                    view -> {
                      view.clear(suspect);
                      return Optional.empty();
                    });
              }
            })
        // A log that has left our branch cannot prove our head, but it can prove the suspect.
        .recover(e -> below == null ? Future.failedFuture(e) : extendsIt(source, below, suspect));
  }

  /** True if {@code larger} provably extends {@code smaller}, false if provably not, else fails. */
  private Future<Boolean> extendsIt(LogSource source, Sighting smaller, Sighting larger) {
    return source
        .prefix(smaller.head().state(), larger.head())
        .map(
            prefix -> {
              if (Proofs.verifyConsistency(
                  smaller.head().state(), larger.head().state(), prefix.proof())) {
                return true;
              }
              findings.add(
                  Evidence.of(smaller, larger, prefix)
                      .orElseThrow(() -> new FetchException("the log's proof does not verify")));
              return false;
            });
  }

  /** Runs an action with a log's view locked, then weighs the view again. */
  private <T> T withView(Log log, Function<LogView, T> action) {
    var result = new AtomicReference<T>();
    views
        .asMap()
        .compute(
            log.origin(),
            (origin, known) -> {
              LogView view = known == null ? new LogView() : known;
              result.set(action.apply(view));
              return view;
            });
    return requireNonNull(result.get());
  }
}
