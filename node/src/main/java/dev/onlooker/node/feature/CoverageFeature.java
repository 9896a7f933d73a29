package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Route;
import dev.onlooker.node.catalog.ListStatus;
import dev.onlooker.node.config.ChannelCoverage;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.WatchCoverage;
import dev.onlooker.node.logs.KnownLog;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs each gap in the channels' filters or under the watch list: at the start, and when a change
 * makes one.
 */
public final class CoverageFeature implements Feature {
  private static final Logger LOG = LoggerFactory.getLogger(CoverageFeature.class);

  /** A list that has shown no fault by then has been fetched. */
  private static final Duration TO_FETCH_LISTS = Duration.ofMinutes(1);

  private final Environment env;
  private final EventLoops loops;
  private final LogsFeature logs;
  private final EntriesFeature entries;
  private final long listsDue;
  private final AtomicBoolean changed = new AtomicBoolean();
  private volatile boolean wasComplete;
  private List<String> logged = List.of();

  public CoverageFeature(
      Environment env, EventLoops loops, LogsFeature logs, EntriesFeature entries) {
    this.entries = entries;
    this.env = env;
    this.loops = loops;
    this.logs = logs;
    listsDue = env.inputs().nanos().getAsLong() + TO_FETCH_LISTS.toNanos();
  }

  @Override
  public void start() {
    logs.all().follow(some -> changed.set(true));
    entries.onWatchChanged(() -> changed.set(true));
    changed.set(false);
    check();
  }

  @Override
  public void tick() {
    if (changed.getAndSet(false) || wasComplete != isComplete()) {
      // Guessing at a mistyped origin compares it with every other.
      loops.vertx().executeBlocking(this::check, false);
    }
  }

  private boolean isComplete() {
    return logs.catalog().lists().stream().map(ListStatus::fault).allMatch(fault -> fault.isEmpty())
        && (logs.lists().stream().allMatch(ListConfig::isFile)
            || env.inputs().nanos().getAsLong() - listsDue >= 0);
  }

  private synchronized List<String> check() {
    List<Route> routes = env.config().alerts();
    wasComplete = isComplete();
    List<LogConfig> all =
        logs.all().after("", Integer.MAX_VALUE).stream().map(KnownLog::config).toList();
    var gaps =
        new ArrayList<>(
            ChannelCoverage.warnings(
                routes, all.stream().map(LogConfig::origin).toList(), wasComplete));
    gaps.addAll(
        WatchCoverage.warnings(logs.catalog().inForce(), entries.watching(), all, wasComplete));
    gaps.stream().filter(gap -> !logged.contains(gap)).forEach(gap -> LOG.warn("{}", gap));
    logged = gaps;
    return gaps;
  }
}
