package dev.onlooker.monitor.entries.source;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Random;

/**
 * A {@link DownloadQueue} with logs that always want more, simulated hosts and a simulated clock.
 */
final class SimulatedDownloads {
  /** Whether a host takes a request that arrives at this second, beside those it is serving. */
  interface Limit {
    boolean admits(double second, int serving);
  }

  private record Event(long time, long order, Runnable action) {}

  final DownloadQueue queue;

  /** It starts just short of overflowing, as {@link System#nanoTime} may. */
  private final long start = Long.MAX_VALUE - 1_000_000_000L;

  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::time).thenComparingLong(Event::order));
  private final Random random = new Random(1);
  private final List<Log> logs = new ArrayList<>();
  private long elapsed;
  private long order;

  SimulatedDownloads() {
    this(Optional.empty(), OptionalLong.empty());
  }

  SimulatedDownloads(Optional<Integer> ratePerHost, OptionalLong bytesPerSecond) {
    queue = new DownloadQueue(ratePerHost, bytesPerSecond, start);
  }

  static Limit bucket(double perSecond, int burst) {
    double[] tokens = {burst, 0};
    return (second, serving) -> {
      tokens[0] = Math.min(burst, tokens[0] + (second - tokens[1]) * perSecond);
      tokens[1] = second;
      boolean admitted = tokens[0] >= 1;
      tokens[0] -= admitted ? 1 : 0;
      return admitted;
    };
  }

  static Limit window(int requests, int seconds) {
    long[] count = {0, 0};
    return (second, serving) -> {
      count[0] = (long) second / seconds == count[1] ? count[0] + 1 : 1;
      count[1] = (long) second / seconds;
      return count[0] <= requests;
    };
  }

  final class Host {
    final String name = "host" + order++;
    Limit limit;
    double latency = 0.1;

    Duration retryAfter = Duration.ZERO;
    int serving;

    Host(Limit limit) {
      this.limit = limit;
    }

    boolean admits() {
      return limit.admits(elapsed / 1e9, serving);
    }
  }

  final class Log {
    final DownloadQueue.Lane lane = new DownloadQueue.Lane();
    final Host host;
    int bytes = 1000;
    boolean down;
    int served;
    int refused;
    int putOff;
    final List<Duration> failures = new ArrayList<>();

    Log(Host host) {
      this.host = host;
      logs.add(this);
      for (int i = 0; i < 40; i++) {
        queue.add(new Request(this), now());
      }
    }
  }

  private final class Request extends DownloadQueue.Download {
    private final Log log;

    Request(Log log) {
      super(log.lane, log.host.name);
      this.log = log;
    }

    @Override
    void send() {
      after(log.host.latency * (0.2 + 0.1 * random.nextDouble()), this::arrive);
    }

    private void arrive() {
      Host host = log.host;
      if (log.down || !host.admits()) {
        after(host.latency / 4, this::refuse);
      } else {
        host.serving++;
        after(host.latency * (0.3 + 0.4 * random.nextDouble()), this::serve);
      }
    }

    private void refuse() {
      log.refused++;
      queue.refused(this, log.down ? 503 : 429, log.host.retryAfter.toNanos(), now());
    }

    private void serve() {
      log.host.serving--;
      boolean wanted = queue.received(this, log.bytes, now());
      after(log.host.latency / 4, wanted ? this::finish : this::drop);
    }

    private void finish() {
      log.served++;
      queue.answered(this, now());
      queue.add(new Request(log), now());
    }

    private void drop() {
      log.putOff++;
      queue.putOff(this, now());
    }

    @Override
    void giveUp(int status, Duration refusedFor, Duration retryAfter) {
      log.failures.add(refusedFor);
    }
  }

  long now() {
    return start + elapsed;
  }

  void after(double seconds, Runnable action) {
    events.add(new Event(elapsed + (long) (seconds * 1e9), order++, action));
  }

  /** Sets the logs' counts to zero, and lets time pass. */
  void run(double seconds) {
    for (Log log : logs) {
      log.served = 0;
      log.refused = 0;
    }
    long until = elapsed + (long) (seconds * 1e9);
    while (elapsed < until) {
      OptionalLong wait = queue.dispatch(now());
      long wake = wait.isPresent() ? elapsed + wait.getAsLong() : Long.MAX_VALUE;
      long next = events.isEmpty() ? Long.MAX_VALUE : events.element().time;
      elapsed = Math.min(until, Math.min(wake, next));
      if (elapsed == next) {
        events.remove().action.run();
      }
    }
  }
}
