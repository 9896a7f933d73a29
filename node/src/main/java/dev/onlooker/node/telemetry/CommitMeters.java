package dev.onlooker.node.telemetry;

import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;

/**
 * The time and size of each commit. The store does not know whose writes it commits, so the public
 * page counts only the commits that stored heads of public logs, and only those heads.
 */
final class CommitMeters {
  private record Meters(Timer time, DistributionSummary size) {
    Meters(MetricsPage page) {
      this(
          Metrics.timer("onlooker.commit", "Time to make one group of writes durable")
              .register(page.registry),
          DistributionSummary.builder("onlooker.commit.writes")
              .description("Writes in one commit")
              .register(page.registry));
    }

    void add(int writes, Duration took) {
      time.record(took);
      size.record(writes);
    }
  }

  private final Meters all;
  private final Meters inPublic;
  private Duration last = Duration.ZERO;
  private int publicHeads;

  CommitMeters(MetricsPage operators, MetricsPage anyone) {
    all = new Meters(operators);
    inPublic = new Meters(anyone);
    anyone.beforeReading(this::publish);
  }

  synchronized void committed(int writes, Duration took) {
    all.add(writes, took);
    publish();
    last = took;
  }

  synchronized void publicHeadStored() {
    publicHeads++;
  }

  private synchronized void publish() {
    if (publicHeads > 0) {
      inPublic.add(publicHeads, last);
      publicHeads = 0;
    }
  }
}
