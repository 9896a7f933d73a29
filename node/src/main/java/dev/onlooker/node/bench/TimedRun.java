package dev.onlooker.node.bench;

import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Context;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * One timed run: the logs take turns on the connections. At a set rate, a request's latency counts
 * from when it was due, so a witness that stalls is charged for all that pile up behind.
 */
final class TimedRun {
  private static final int SAMPLES = 500;

  /** A witness that has stopped answering would otherwise cost a timeout for each request. */
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(20);

  /** An answer, kept to be looked at once the clock has stopped. */
  record Exchange(String origin, Bytes request, WitnessConnection.Answer answer) {}

  final List<Exchange> sample = new ArrayList<>();

  /** The first failure of each kind. */
  final Map<Integer, Exchange> failures = new TreeMap<>();

  private final Context loop;
  private final Load load;
  private final Deque<SignedRequests> ready;
  private final Deque<WitnessConnection> idle;
  private final Map<Integer, Integer> errors = new TreeMap<>();
  private final long[] latencies;
  private final CompletableFuture<Long> ended = new CompletableFuture<>();
  private final AtomicInteger answered = new AtomicInteger();
  private int sent;
  private int cosigned;
  private long started;
  private long lastHeard;

  TimedRun(Context loop, Load load, List<SignedRequests> scripts, List<WitnessConnection> wires) {
    this.loop = loop;
    this.load = load;
    this.ready = new ArrayDeque<>(scripts.stream().filter(SignedRequests::hasNext).toList());
    this.idle = new ArrayDeque<>(wires);
    this.latencies = new long[load.requests()];
  }

  String progress() {
    return String.format(Locale.ROOT, "%,d of %,d requests", answered.get(), load.requests());
  }

  /** Blocks until every request has had its answer. */
  void go() {
    started = System.nanoTime();
    lastHeard = started;
    loop.runOnContext(none -> sendWhatIsDue());
    // The event loop's own timers are only good to a millisecond.
    for (int i = 0; load.perSecond().isPresent() && i < load.requests() && !ended.isDone(); i++) {
      while (dueAt(i) - System.nanoTime() > 0) {
        LockSupport.parkNanos(dueAt(i) - System.nanoTime());
      }
      loop.runOnContext(none -> sendWhatIsDue());
    }
    ended.join();
  }

  Result result() {
    Duration took = Duration.ofNanos(ended.join() - started);
    long[] sorted = Arrays.stream(latencies, 0, cosigned).sorted().toArray();
    return new Result(
        cosigned, took, percentile(sorted, 50), percentile(sorted, 99), errors, sample.size());
  }

  private static Duration percentile(long[] sorted, int percent) {
    return sorted.length == 0
        ? Duration.ZERO
        : Duration.ofNanos(sorted[(int) ((sorted.length * (long) percent - 1) / 100)]);
  }

  private long dueAt(int request) {
    return started + (long) (request * 1e9 / load.perSecond().orElseThrow());
  }

  private void sendWhatIsDue() {
    while (hasMore() && !idle.isEmpty()) {
      long now = System.nanoTime();
      long due = load.perSecond().isPresent() ? dueAt(sent) : now;
      if (due - now > 0) {
        return;
      }
      sent++;
      SignedRequests script = ready.remove();
      WitnessConnection wire = idle.remove();
      wire.post(script.next().body())
          .onSuccess(
              answer -> {
                take(script, answer, System.nanoTime() - due);
                idle.add(wire);
                loop.runOnContext(none -> sendWhatIsDue());
              });
    }
    if (answered.get() == sent && !hasMore()) {
      ended.complete(System.nanoTime());
    }
  }

  private boolean hasMore() {
    boolean silent = errors.containsKey(0) && System.nanoTime() - lastHeard > PATIENCE;
    return sent < load.requests() && !ready.isEmpty() && !silent;
  }

  private void take(SignedRequests script, WitnessConnection.Answer answer, long latency) {
    var exchange = new Exchange(script.origin(), script.next().body(), answer);
    if (answer.status() != 0) {
      lastHeard = System.nanoTime();
    }
    if (answer.status() == 200) {
      if (cosigned % (1 + load.requests() / SAMPLES) == 0) {
        sample.add(exchange);
      }
      latencies[cosigned++] = latency;
      script.reached(script.next().size());
    } else {
      errors.merge(answer.status(), 1, Integer::sum);
      if (answer.status() == 409 && answer.body().matches("[0-9]{1,18}\n")) {
        script.reached(Long.parseLong(answer.body().strip()));
      } else {
        failures.putIfAbsent(answer.status(), exchange);
      }
    }
    if (script.hasNext()) {
      ready.add(script);
    }
    answered.incrementAndGet();
  }
}
