package dev.onlooker.node.feature;

import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.node.gossip.Shares;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.poll.Faults;
import dev.onlooker.node.poll.Freshness;
import dev.onlooker.node.poll.Poll;
import dev.onlooker.node.poll.PollHealth;
import dev.onlooker.node.poll.PollVerticle;
import dev.onlooker.node.poll.StatementWatch;
import java.time.Clock;

/** Polls each log that has a URL, offers its heads to the witness, and judges its health. */
public final class PollingFeature implements Feature {
  private final EventLoops loops;
  private final Uptime uptime;
  private final PollVerticle polls;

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

  public Uptime uptime() {
    return uptime;
  }

  @Override
  public void start() {
    loops.deploy(polls);
  }
}
