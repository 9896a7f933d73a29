package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.archive.Anchors;
import dev.onlooker.node.config.Keeping;
import dev.onlooker.node.gossip.Shares;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a node does now and then, and that nothing waits for: signing late, time-stamping and
 * forgetting.
 */
public final class MaintenanceFeature implements Feature {
  private static final Logger LOG = LoggerFactory.getLogger(MaintenanceFeature.class);
  private static final Duration SOON = Duration.ofSeconds(1);
  private static final Duration BETWEEN_PRUNINGS = Duration.ofHours(1);
  private static final int MAX_DOUBLINGS = 9;

  private record Due(long at, Runnable work) {}

  private final Environment env;
  private final EventLoops loops;
  private final StoreFeature store;
  private final Alerts alerts;
  private final Anchors anchors;
  private final Shares shares;
  private final Context context;
  private final AtomicReference<@Nullable Due> nextPruning = new AtomicReference<>();
  private volatile boolean stopped;

  public MaintenanceFeature(
      Environment env,
      EventLoops loops,
      StoreFeature store,
      AlertsFeature alerting,
      Shares shares) {
    this.env = env;
    this.loops = loops;
    this.store = store;
    this.alerts = alerting.alerts();
    this.shares = shares;
    anchors = new Anchors(store.database());
    context = loops.vertx().getOrCreateContext();
  }

  @Override
  public void start() {
    env.onStop(() -> stopped = true);
    Keeping keeping = env.config().keeping();
    new Task("dropping old records", BETWEEN_PRUNINGS, this::atATick, () -> prune(keeping))
        .after(Duration.ZERO);
    keeping
        .authority()
        .ifPresent(
            authority ->
                new Task(
                        "time-stamping",
                        keeping.stampEvery(),
                        this::onATimer,
                        () -> anchors.stampAll(authority, loops.fetcher(), env.clock()))
                    .after(SOON));
    if (store.cosigner().sealer().blocks()) {
      Callable<Boolean> seal =
          () -> {
            alerts.sealWaiting();
            return true;
          };
      new Task(
              "signing alerts' steps",
              SOON,
              this::onATimer,
              () -> context.executeBlocking(seal, false))
          .after(SOON);
    }
  }

  private void onATimer(Duration wait, Runnable work) {
    loops.vertx().setTimer(wait.toMillis(), id -> work.run());
  }

  /** Pruning goes by the node's own time, as the ages of the records do. */
  private void atATick(Duration wait, Runnable work) {
    nextPruning.set(new Due(env.inputs().nanos().getAsLong() + wait.toNanos(), work));
  }

  @Override
  public void tick() {
    Due due = nextPruning.get();
    if (due != null
        && env.inputs().nanos().getAsLong() - due.at >= 0
        && nextPruning.compareAndSet(due, null)) {
      context.runOnContext(now -> due.work.run());
    }
  }

  private Future<Void> prune(Keeping keeping) {
    return untilDone(store.history()::prune, keeping.heads())
        .compose(done -> untilDone(anchors::prune, keeping.heads().plusDays(1)))
        .compose(done -> untilDone(alerts.records()::prune, keeping.alerts()));
  }

  /** A little at a time, so that no commit of heads waits long. */
  private Future<Void> untilDone(
      Function<Instant, CompletableFuture<Integer>> prune, Duration kept) {
    Promise<Void> done = Promise.promise();
    pruneMore(() -> prune.apply(env.clock().instant().minus(kept)), done);
    return done.future();
  }

  private void pruneMore(Supplier<CompletableFuture<Integer>> some, Promise<Void> done) {
    Future.fromCompletionStage(some.get(), context)
        .onComplete(
            dropped -> {
              if (dropped == 0 || stopped) {
                done.complete();
              } else {
                pruneMore(some, done);
              }
            },
            done::fail);
  }

  /** One replica does each. After a failure it is tried again soon, and then ever later. */
  private final class Task {
    private final String name;
    private final Duration every;
    private final BiConsumer<Duration, Runnable> scheduler;
    private final Supplier<Future<?>> work;
    private int failures;

    Task(
        String name,
        Duration every,
        BiConsumer<Duration, Runnable> scheduler,
        Supplier<Future<?>> work) {
      this.scheduler = scheduler;
      this.name = name;
      this.every = every;
      this.work = work;
    }

    void after(Duration wait) {
      if (!stopped) {
        scheduler.accept(
            wait,
            () ->
                (shares.owns(name) ? work.get() : Future.succeededFuture())
                    .onComplete(done -> succeeded(), this::failed));
      }
    }

    private void succeeded() {
      if (failures > 0) {
        LOG.info("{} works again", name);
      }
      failures = 0;
      after(every);
    }

    private void failed(Throwable failure) {
      if (failures == 0 && !stopped) {
        LOG.warn("{} failed, and will be tried again: {}", name, failure.getMessage());
      }
      after(
          Collections.min(
              List.of(every, SOON.multipliedBy(1L << Math.min(failures++, MAX_DOUBLINGS)))));
    }
  }
}
