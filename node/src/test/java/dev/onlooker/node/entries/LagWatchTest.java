package dev.onlooker.node.entries;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;

class LagWatchTest {
  private static final Duration PERIOD = Duration.ofMinutes(5);
  private static final int POLL = 30;

  /** The seconds of an hour in which it is said to lose ground, with a new head at every poll. */
  private static List<Integer> losing(long backlog, int growth, IntUnaryOperator rateAt) {
    var watch = new LagWatch();
    var seconds = new ArrayList<Integer>();
    long position = 0;
    for (int second = 0; second < 3600; second++) {
      long size = backlog + (long) (second / POLL) * POLL * growth;
      if (watch.isLosingGround(Duration.ofSeconds(second).toNanos(), PERIOD, position, size)) {
        seconds.add(second);
      }
      position = Math.min(size, position + rateAt.applyAsInt(second));
    }
    return seconds;
  }

  @Test
  void aReaderThatIsNeverIdleButKeepsUpIsNotLosing() {
    assertThat(losing(5000, 100, second -> 100)).isEmpty();
  }

  @Test
  void aLongBacklogThatShrinksIsNotLosing() {
    assertThat(losing(1_000_000_000, 100, second -> 110)).isEmpty();
  }

  @Test
  void aReaderThatIsSlowerThanTheLogIsLosingFromThenOnWithNoGap() {
    List<Integer> seconds = losing(0, 100, second -> 50);

    assertThat(seconds.get(0)).isLessThan(1000);
    assertThat(seconds).hasSize(3600 - seconds.get(0));
  }

  @Test
  void aStalledReaderOfAQuietLogIsLosingUntilItMovesAgain() {
    List<Integer> seconds = losing(1_000_000, 0, second -> second < 1000 ? 0 : 1);

    assertThat(seconds).startsWith(300).endsWith(1199);
  }
}
