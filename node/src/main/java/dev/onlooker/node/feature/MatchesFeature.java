package dev.onlooker.node.feature;

import dev.onlooker.monitor.match.MatchRetention;
import dev.onlooker.monitor.match.Matches;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.http.MatchRoutes;
import dev.onlooker.node.telemetry.Metrics;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the entries that matched the watch list, and serves them to the operator. {@link
 * DeliveryFeature} sends their notices.
 */
public final class MatchesFeature implements Feature {
  private static final Logger LOG = LoggerFactory.getLogger(MatchesFeature.class);
  private static final Duration BETWEEN_TIDYINGS = Duration.ofMinutes(1);

  private final Matches matches;
  private final LongSupplier nanos;
  private CompletableFuture<?> tidying = CompletableFuture.completedFuture(null);
  private long nextTidying;

  public MatchesFeature(Environment env, StoreFeature store, AlertsFeature alerting) {
    Config config = env.config();
    Metrics metrics = env.metrics().forOperators();
    String meaning = "Entries that matched the watch list";
    Runnable expected = metrics.counter("onlooker.matches", meaning, "expected", "true");
    Runnable unexpected = metrics.counter("onlooker.matches", meaning, "expected", "false");
    matches =
        new Matches(
            store.database(),
            config.alerts(),
            new MatchRetention(config.keeping().matches(), config.keeping().matchBytes()),
            env.clock(),
            match -> (match.isExpected() ? expected : unexpected).run());
    if (!config.watching().items().isEmpty()) {
      matches.keepPrivate();
    }
    alerting.alerts().records().hideChannelsWhile(matches::isInUse);
    nanos = env.inputs().nanos();
    nextTidying = nanos.getAsLong();
  }

  public Matches matches() {
    return matches;
  }

  @Override
  public void addRoutes(RouteTable routes) {
    routes.forOperators(operators -> new MatchRoutes(matches));
  }

  @Override
  public void start() {
    var unused = matches.warnOfRemovedChannels();
  }

  @Override
  public synchronized void tick() {
    if (tidying.isDone() && nanos.getAsLong() - nextTidying >= 0) {
      nextTidying = nanos.getAsLong() + BETWEEN_TIDYINGS.toNanos();
      tidying =
          matches
              .tidy()
              .exceptionally(
                  failure -> {
                    LOG.debug("dropping old matches failed: {}", failure.getMessage());
                    return null;
                  });
    }
  }
}
