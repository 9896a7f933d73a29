package dev.onlooker.monitor.fork;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.SplittableRandom;

/** A simulated clock, the events that wait on it, and the one source of chance. */
final class Timeline {
  /** The units of time in a poll interval. */
  static final int ROUND = 1000;

  private record Event(long time, long order, Runnable action) {}

  final Random random;
  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::time).thenComparingLong(Event::order));
  private long now;
  private long order;

  Timeline(long seed) {
    // Neighbouring seeds would otherwise start with nearly the same numbers.
    random = new Random(new SplittableRandom(seed).nextLong());
  }

  long now() {
    return now;
  }

  boolean chance(int percent) {
    return random.nextInt(100) < percent;
  }

  void after(long delay, Runnable action) {
    events.add(new Event(now + delay, order++, action));
  }

  void runFor(int rounds) {
    long end = now + (long) rounds * ROUND;
    while (!events.isEmpty() && events.peek().time <= end) {
      Event next = events.remove();
      now = next.time;
      next.action.run();
    }
    now = end;
  }
}
