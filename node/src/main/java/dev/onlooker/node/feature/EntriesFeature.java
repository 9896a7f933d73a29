package dev.onlooker.node.feature;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.entries.EntryReader;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.Watching;
import dev.onlooker.node.entries.CurrentWatch;
import dev.onlooker.node.entries.EntryGauges;
import dev.onlooker.node.entries.Followers;
import dev.onlooker.node.entries.PassedOverAlerts;
import dev.onlooker.node.entries.PositionStore;
import dev.onlooker.node.entries.Reading;
import dev.onlooker.node.entries.ReadingProgress;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.telemetry.Metrics;
import dev.onlooker.witness.StoreException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the entries of the logs that ask for it, audits them and matches them to the watch list.
 */
public final class EntriesFeature implements Feature {
  private static final Logger LOG = LoggerFactory.getLogger(EntriesFeature.class);
  private static final Duration GRACE_OF_A_LIST = Duration.ofMinutes(1);

  private final EventLoops loops;
  private final LogsFeature logs;
  private final Shares shares;
  private final boolean isShared;
  private final CurrentWatch watch;
  private final Followers followers;
  private final PassedOverAlerts passedOver;
  private final AtomicBoolean isChecking = new AtomicBoolean();

  public EntriesFeature(
      Environment env,
      EventLoops loops,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature logs,
      WitnessFeature witness,
      MatchesFeature matching,
      Shares shares) {
    this.loops = loops;
    this.logs = logs;
    this.shares = shares;
    Config config = env.config();
    isShared = store.database().isShared();
    var positions = new PositionStore(store.database(), matching.matches());
    passedOver =
        new PassedOverAlerts(store.database(), alerting.alerts(), config.data(), env.clock());
    watch =
        new CurrentWatch(config.watching(), matching.matches(), alerting.warnings(), env.clock());
    // A log that a reload adds must be matched to that reload's list from its first entry.
    logs.catalog().onReload(next -> watch.reloaded(next.watching()));

    var reader = new EntryReader(config.http(), config.watching().bytesPerSecond());
    env.onStop(reader::close);
    reader.yieldTo(loops.fetcher());
    ExecutorService thread = newThread();
    env.onStop(thread::shutdownNow);
    followers =
        new Followers(
            new Reading(
                reader::open,
                store.heads(),
                positions,
                watch,
                logs.catalog()::hasJoinedLate,
                alerting.warnings(),
                thread,
                env.clock()),
            logs.all(),
            shares::owns);
    witness.onHeadCosigned(followers::cosigned);
    var loaded = new AtomicReference<CompletableFuture<Void>>();
    logs.all().follow(changed -> loaded.set(followers.changed(changed)));
    // A log's reading begins at the head that it has now, so that is noted before any poll.
    requireNonNull(loaded.get()).join();

    measure(logs.all(), env.metrics().forOperators(), config);
    measure(logs.all().inPublic(), env.metrics().inPublic(), config);
    env.metrics()
        .forOperators()
        .gauge(
            "onlooker.watchlist.items",
            "Items on the watch list",
            () -> watch.get().list().items().size());
  }

  private void measure(KnownLogs shown, Metrics page, Config config) {
    var gauges = new EntryGauges(page, config.limits().logSeries());
    page.beforeReading(() -> gauges.update(followers.progress(shown)));
  }

  /** It is started by its first task, and drops those that come after the node has stopped. */
  private static ExecutorService newThread() {
    return new ThreadPoolExecutor(
        1,
        1,
        0,
        TimeUnit.SECONDS,
        new LinkedBlockingQueue<>(),
        task -> new Thread(task, "onlooker-entries"),
        new ThreadPoolExecutor.DiscardPolicy());
  }

  /** Empty for a log whose entries are not read. It does not block. */
  public Optional<ReadingProgress> progressOf(String origin) {
    return followers.progressOf(origin);
  }

  void onWatchChanged(Runnable listener) {
    watch.onChange(listener);
  }

  Watching watching() {
    return watch.settings();
  }

  @Override
  public void tick() {
    followers.tick();
    if (isShared) {
      followers.sync();
    }
    boolean hasWork = followers.hasAny() || !watch.settings().listFiles().isEmpty();
    if (hasWork && isChecking.compareAndSet(false, true)) {
      loops.vertx().executeBlocking(this::check, false).onComplete(done -> isChecking.set(false));
    }
  }

  private boolean check() {
    watch.lookAtFiles(logs.catalog().inForce().monitoring().grace().orElse(GRACE_OF_A_LIST));
    try {
      passedOver.raiseWaiting(
          origin -> shares.owns(origin) && logs.all().withOrigin(origin).isPresent());
      return true;
    } catch (StoreException e) {
      LOG.debug("alerts about entries wait for the store: {}", e.getMessage());
      return false;
    }
  }
}
