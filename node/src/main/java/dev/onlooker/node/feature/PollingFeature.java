package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.node.catalog.ListHealth;
import dev.onlooker.node.config.About;
import dev.onlooker.node.config.ContactAdvice;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.poll.Faults;
import dev.onlooker.node.poll.Freshness;
import dev.onlooker.node.poll.Poll;
import dev.onlooker.node.poll.PollHealth;
import dev.onlooker.node.poll.PollVerticle;
import dev.onlooker.node.poll.StatementWatch;
import java.time.Clock;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Polls each log that has a URL, offers its heads to the witness, and judges the health of logs and
 * lists.
 */
public final class PollingFeature implements Feature {
  private static final Logger LOG = LoggerFactory.getLogger(PollingFeature.class);

  private final EventLoops loops;
  private final Uptime uptime;
  private final PollVerticle polls;
  private final ListHealth lists;

  public PollingFeature(
      Environment env,
      EventLoops loops,
      StoreFeature store,
      AlertsFeature alerting,
      LogsFeature logs,
      WitnessFeature witnessing,
      Shares shares) {
    this.loops = loops;
    Clock clock = env.clock();
    Intake intake = witnessing.intake();
    Warnings warnings = alerting.warnings();
    lists = new ListHealth(logs.catalog(), warnings, shares::owns);
    warnOnceOfNoContact(env.config().about(), logs.all());
    uptime = new Uptime(store.database());
    polls =
        new PollVerticle(
            logs.all(),
            new Poll(store.heads(), intake, clock, env.telemetry().tracing),
            new PollHealth(
                warnings,
                new Faults(alerting.alerts(), warnings, intake.detector()),
                new Freshness(store.heads(), uptime, warnings, clock, env.inputs().nanos()),
                new StatementWatch(intake, warnings, clock),
                clock,
                env.metrics()),
            shares::owns);
  }

  private static void warnOnceOfNoContact(About about, KnownLogs logs) {
    var said = new AtomicBoolean();
    logs.follow(
        added ->
            ContactAdvice.whilePolling(about, added.stream().map(KnownLog::config).toList())
                .filter(warning -> !said.getAndSet(true))
                .ifPresent(LOG::warn));
  }

  public Uptime uptime() {
    return uptime;
  }

  @Override
  public void start() {
    loops.deploy(polls);
  }

  @Override
  public void tick() {
    lists.check();
  }
}
