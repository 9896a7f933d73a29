package dev.onlooker.node.poll;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PollScheduleTest {
  @ParameterizedTest
  @CsvSource({
    "30, 0, 0, 30",
    "30, 1, 0, 60",
    "30, 3, 0, 240",
    "30, 1000, 0, 480",
    "300, 9, 0, 600",
    "3600, 9, 0, 3600",
    "1, 1, 90, 90"
  })
  void backsOffWithinBoundsAndWithJitter(
      long interval, int failures, long retryAfter, long seconds) {
    List<Long> waits =
        Stream.generate(
                () ->
                    PollSchedule.next(
                            Duration.ofSeconds(interval), failures, Duration.ofSeconds(retryAfter))
                        .toMillis())
            .limit(100)
            .toList();

    assertThat(waits)
        .allSatisfy(
            wait ->
                assertThat(wait)
                    .isBetween(Math.max(seconds * 900, retryAfter * 1000), seconds * 1100));
    assertThat(Set.copyOf(waits)).hasSizeGreaterThan(10);
  }

  @Test
  void aSlowPollShortensTheRestAfterItButNotToNothing() {
    assertThat(PollSchedule.rest(Duration.ofSeconds(10), Duration.ofSeconds(3))).hasSeconds(7);
    assertThat(PollSchedule.rest(Duration.ofSeconds(10), Duration.ofSeconds(30))).hasSeconds(1);
  }
}
