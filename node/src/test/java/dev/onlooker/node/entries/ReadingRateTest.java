package dev.onlooker.node.entries;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class ReadingRateTest {
  private final ReadingRate rate = new ReadingRate();

  /** Runs for ten minutes and a second, with a head every ten. Says how far behind it is then. */
  private long run(long backlog, int growth, int speed) {
    long position = 0;
    long size = 0;
    for (int second = 0; second <= 600; second++) {
      position = Math.min(size, position + speed);
      size = backlog + (second / 10) * 10L * growth;
      rate.sample(Duration.ofSeconds(second).toNanos(), position, size, position < size);
    }
    return size - position;
  }

  @Test
  void theTimeToCatchUpAllowsForTheLogsGrowth() {
    long behind = run(1_000_000, 100, 300);

    assertThat(rate.perSecond()).isEqualTo(300);
    assertThat(rate.timeToRead(behind)).hasValue(Duration.ofSeconds(behind / 200));
  }

  @Test
  void aReaderThatIsMostlyIdleIsExpectedToCatchUpSoon() {
    long behind = run(0, 100, 1000);

    assertThat(behind).isEqualTo(1000);
    assertThat(rate.timeToRead(behind)).hasValue(Duration.ofSeconds(2));
  }

  @Test
  void aReaderThatIsSlowerThanTheLogNeverCatchesUp() {
    assertThat(rate.timeToRead(run(0, 100, 50))).isEmpty();
  }
}
