package dev.onlooker.node;

import dev.onlooker.node.config.Keeping;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.VerticleBase;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a node does now and then, and that nothing waits for: signing late, time-stamping and
 * forgetting.
 */
final class Maintenance extends VerticleBase {
  private static final Logger LOG = LoggerFactory.getLogger(Maintenance.class);
  private static final Duration SOON = Duration.ofSeconds(1);
  private static final Duration BETWEEN_PRUNINGS = Duration.ofHours(1);
  private static final int MAX_DOUBLINGS = 9;

  private final Core core;
  private final Keeping keeping;
  private final Predicate<String> isOurs;
  private boolean stopped;

  Maintenance(Core core, Predicate<String> isOurs) {
    this.core = core;
    this.keeping = core.config.keeping();
    this.isOurs = isOurs;
  }

  @Override
  public Future<?> start() {
    var anchors = core.anchors;
    new Chore(
            "dropping old records",
            BETWEEN_PRUNINGS,
            () ->
                untilDone(core.history::prune, keeping.heads())
                    .compose(done -> untilDone(anchors::prune, keeping.heads().plusDays(1)))
                    .compose(done -> untilDone(core.alerts.records()::prune, keeping.alerts())))
        .after(SOON);
    keeping
        .authority()
        .ifPresent(
            authority ->
                new Chore(
                        "time-stamping",
                        keeping.stampEvery(),
                        () -> anchors.stampAll(authority, core.fetcher, core.clock))
                    .after(SOON));
    if (core.cosigner.sealer().blocks()) {
      new Chore(
              "signing alerts' steps",
              SOON,
              () ->
                  vertx.executeBlocking(
                      () -> {
                        core.alerts.sealWaiting();
                        return true;
                      },
                      false))
          .after(SOON);
    }
    return Future.succeededFuture();
  }

  @Override
  public Future<?> stop() {
    stopped = true;
    return Future.succeededFuture();
  }

  /** A little at a time, so that no commit of heads waits long. */
  private Future<Void> untilDone(
      Function<Instant, CompletableFuture<Integer>> prune, Duration kept) {
    Promise<Void> done = Promise.promise();
    pruneMore(() -> prune.apply(core.clock.instant().minus(kept)), done);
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
  private final class Chore {
    private final String name;
    private final Duration every;
    private final Supplier<Future<?>> work;
    private int failures;

    Chore(String name, Duration every, Supplier<Future<?>> work) {
      this.name = name;
      this.every = every;
      this.work = work;
    }

    void after(Duration wait) {
      if (!stopped) {
        vertx.setTimer(
            wait.toMillis(),
            id ->
                (isOurs.test(name) ? work.get() : Future.succeededFuture())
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
