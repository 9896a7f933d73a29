package dev.onlooker.node;

import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Courier;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.Version;
import dev.onlooker.node.http.Routes;
import dev.onlooker.node.logs.ClockCheck;
import dev.onlooker.node.logs.ForkTimer;
import dev.onlooker.node.logs.Intake;
import dev.onlooker.node.poll.Faults;
import dev.onlooker.node.poll.Freshness;
import dev.onlooker.node.poll.Poll;
import dev.onlooker.node.poll.PollHealth;
import dev.onlooker.node.poll.PollVerticle;
import dev.onlooker.node.poll.StatementWatch;
import dev.onlooker.witness.crypto.PublicKey;
import io.vertx.core.VerticleBase;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running node: its {@link Core}, its {@link Network}, its {@link Listeners} and its polling. */
final class RunningNode implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);

  /**
   * What a node runs by.
   *
   * @param clock gives dates, and may jump
   * @param nanos says how long a fault has lasted
   * @param patience how long others get to say what this witness has cosigned
   */
  record Inputs(
      Supplier<Config> configuration, Clock clock, LongSupplier nanos, Duration patience) {}

  private final Deque<Runnable> toStop;
  final Core core;
  final URI url;
  final Optional<URI> adminUrl;
  final CompletableFuture<Void> ready;
  private final AtomicBoolean serving = new AtomicBoolean();
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Each part that must be stopped goes on {@code toStop}, so that they stop in reverse order. */
  private RunningNode(
      Inputs inputs, BoundPorts ports, Runnable beforeListening, Deque<Runnable> toStop) {
    this.toStop = toStop;
    Clock clock = inputs.clock;
    core = new Core(inputs.configuration, clock, inputs.nanos, toStop);
    core.data.database().caveats().forEach(LOG::warn);
    var network = new Network(core, inputs.patience);
    var clockCheck = new ClockCheck(core.warnings, clock);
    var intake =
        new Intake(
            core.config.name(),
            core.witness,
            core.detector,
            clock,
            (log, cosigned) -> {
              core.ledger.cosigned(log, cosigned);
              clockCheck.cosigned(log, cosigned.head());
            },
            network::news);
    List<Courier> couriers = couriers(network.shares::owns);
    var api =
        new RouteTable(
            core,
            network,
            intake,
            couriers,
            () -> serving.get() && !closed.get() && core.storeWorks());
    beforeListening.run();
    var listeners = new Listeners(core.config, ports, core.vertx, core.metrics);
    toStop.push(listeners::close);
    List<Routes> open = api.inPublic();
    URI bound = listeners.listenInPublic(open);
    url = bound;
    adminUrl =
        core.config
            .admin()
            .map(
                admin ->
                    listeners.listenForOperators(
                        admin, token -> api.forOperators(admin, token, bound)));
    core.config
        .bastion()
        .ifPresent(
            bastion ->
                listeners.serveThrough(bastion, () -> core.data.tlsSigner(core.vault), open));
    toStop.push(network::close);
    int logs = core.logs.size();
    LOG.info(
        "{} is witnessing {} {} at {} (Onlooker {}, {})",
        core.config.name(),
        logs,
        logs == 1 ? "log" : "logs",
        url,
        Version.number(),
        PublicKey.engineName());
    ready = network.start().thenRun(() -> serving.set(true));
    var health =
        new PollHealth(
            core.warnings,
            new Faults(core.alerts, core.warnings, core.detector),
            new Freshness(core.store, core.uptime, core.warnings, clock, inputs.nanos),
            new StatementWatch(intake, core.warnings, clock),
            clock,
            core.metrics);
    deploy(
        new PollVerticle(
            core.logs,
            new Poll(core.store, intake, clock, core.telemetry.tracing),
            health,
            network.shares::owns));
    deploy(
        new ForkTimer(
            core.logs,
            core.detector,
            core.alerts,
            core.warnings,
            clock,
            core.data.database().isShared(),
            network.shares::owns));
    deploy(new Maintenance(core, network.shares::owns));
    couriers.forEach(this::deploy);
  }

  private List<Courier> couriers(Predicate<String> isOurs) {
    Consumer<Courier.Outcome> deliveries =
        core.metrics.outcomes(
            "onlooker.deliveries", "Tries to send an alert to a channel", Courier.Outcome.class);
    var outlet = new Channel.Outlet(core.vertx, core.fetcher, core.config.http());
    List<Courier> couriers =
        core.config.alerts().stream()
            .map(
                route ->
                    new Courier(route, core.config.name(), core.alerts, outlet, isOurs, deliveries))
            .toList();
    core.metrics.gauge(
        "onlooker.channels.failing",
        "Channels whose last try failed",
        () -> couriers.stream().filter(courier -> courier.lastError().isPresent()).count());
    return couriers;
  }

  private void deploy(VerticleBase verticle) {
    String deployment = core.vertx.deployVerticle(verticle).await();
    toStop.push(() -> core.vertx.undeploy(deployment).await());
  }

  /** Returns once it is listening. If it fails, all that it had started is stopped again. */
  static RunningNode start(Inputs inputs, BoundPorts ports, Runnable beforeListening) {
    var toStop = new ArrayDeque<Runnable>();
    try {
      return new RunningNode(inputs, ports, beforeListening, toStop);
    } catch (RuntimeException e) {
      toStop.forEach(Runnable::run);
      throw e;
    }
  }

  /** Stops polling and gossip, finishes the requests under way and closes the store. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      toStop.forEach(Runnable::run);
    }
  }
}
