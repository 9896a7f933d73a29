package dev.onlooker.monitor.alert;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.SimulatedClock;
import io.vertx.core.Context;
import io.vertx.core.Handler;
import io.vertx.core.Vertx;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/**
 * A {@link Courier} that makes a round only when a test says so, and whose back-off and circuit
 * breaker run on a simulated clock. What it has not sent after a round, it has chosen not to send.
 */
final class SteppedCourier implements AutoCloseable {
  private record Timer(long due, Runnable action) {}

  final Courier courier;
  final List<Courier.Outcome> outcomes = new CopyOnWriteArrayList<>();
  private final Vertx vertx = Vertx.vertx();
  private final Context loop = vertx.getOrCreateContext();
  private final SimulatedClock clock;
  private final int lanes;
  private final List<Timer> breakerTimers = new CopyOnWriteArrayList<>();

  /** A lane sets the timer for its next round when it has finished the last. */
  private final BlockingQueue<Runnable> finished = new LinkedBlockingQueue<>();

  private final List<Runnable> resting = new ArrayList<>();

  SteppedCourier(Route route, Alerts alerts, SimulatedClock clock) throws InterruptedException {
    this(route, alerts, clock, origin -> true);
  }

  SteppedCourier(Route route, Alerts alerts, SimulatedClock clock, Predicate<String> isOurs)
      throws InterruptedException {
    this(route, alerts, clock, isOurs, Optional.empty());
  }

  SteppedCourier(
      Route route,
      Alerts alerts,
      SimulatedClock clock,
      Predicate<String> isOurs,
      Optional<EventQueue> events)
      throws InterruptedException {
    this.lanes = Alert.Severity.values().length + (events.isPresent() ? 1 : 0);
    this.clock = clock;
    Vertx ofBreaker =
        withTimers(
            (wait, action) -> breakerTimers.add(new Timer(clock.nanos() + wait.toNanos(), action)));
    var outlet = new Channel.Outlet(ofBreaker, null, null);
    courier = new Courier(route, "w", alerts, outlet, isOurs, outcomes::add, clock::nanos);
    events.ifPresent(courier::carrying);
    courier.init(withTimers((wait, round) -> finished.add(round)), loop);
    assertThat(courier.start().succeeded()).isTrue();
    awaitResting(lanes);
  }

  private Vertx withTimers(BiConsumer<Duration, Runnable> timers) {
    return (Vertx)
        Proxy.newProxyInstance(
            Vertx.class.getClassLoader(),
            new Class<?>[] {Vertx.class},
            (proxy, method, arguments) -> {
              if (!method.getName().equals("setTimer")) {
                return method.invoke(vertx, arguments);
              }
              @SuppressWarnings("unchecked") // As setTimer declares it.
              var handler = (Handler<Long>) arguments[1];
              timers.accept(
                  Duration.ofMillis((Long) arguments[0]),
                  () -> loop.runOnContext(none -> handler.handle(0L)));
              return 0L;
            });
  }

  /** Lets this much time pass, and then makes a round. */
  void after(Duration time) throws InterruptedException {
    clock.advance(time);
    List<Timer> due = breakerTimers.stream().filter(timer -> timer.due <= clock.nanos()).toList();
    breakerTimers.removeAll(due);
    due.forEach(timer -> timer.action.run());
    round();
  }

  /** Makes a round in every lane, and waits for them all. */
  void round() throws InterruptedException {
    roundLeavingBusy(0);
  }

  /** The same, where so many lanes are held up by a channel that does not answer. */
  void roundLeavingBusy(int busy) throws InterruptedException {
    resting.forEach(Runnable::run);
    resting.clear();
    awaitResting(lanes - busy);
  }

  private void awaitResting(int count) throws InterruptedException {
    while (resting.size() < count) {
      resting.add(finished.take());
    }
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
