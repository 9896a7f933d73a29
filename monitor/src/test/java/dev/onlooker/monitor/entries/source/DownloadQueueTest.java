package dev.onlooker.monitor.entries.source;

import static dev.onlooker.monitor.entries.source.SimulatedDownloads.bucket;
import static dev.onlooker.monitor.entries.source.SimulatedDownloads.window;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.entries.source.SimulatedDownloads.Host;
import dev.onlooker.monitor.entries.source.SimulatedDownloads.Limit;
import dev.onlooker.monitor.entries.source.SimulatedDownloads.Log;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pacing, on a simulated clock. An answer takes a tenth of a second. */
class DownloadQueueTest {
  private static final Limit NONE = (second, serving) -> true;
  private static final Limit ALL = (second, serving) -> false;

  private SimulatedDownloads world = new SimulatedDownloads();

  private Log logAt(Limit limit) {
    return world.new Log(world.new Host(limit));
  }

  private void assertSettlesAt(Log log, double allowed, double seconds) {
    world.run(seconds);
    world.run(seconds);
    assertThat(log.served / seconds / allowed).isGreaterThan(0.75);
    assertThat(log.refused).isLessThan(log.served / 10);
    assertThat(log.failures).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"0.2, 1", "0.2, 10", "0.2, 100", "2, 1", "10, 1", "10, 10", "10, 100", "100, 10"})
  void findsTheRateOfATokenBucketFromBareRefusals(double rate, int burst) {
    assertSettlesAt(logAt(bucket(rate, burst)), rate, Math.max(10, 300 / rate));
  }

  @Test
  void findsTheRateOfAHostThatCountsRequestsInFixedWindows() {
    assertSettlesAt(logAt(window(10, 1)), 10, 60);
  }

  @Test
  void findsHowManyRequestsAHostTakesAtOnce() {
    assertSettlesAt(logAt((second, serving) -> serving < 4), 40, 20);
  }

  @Test
  void goesAsFastAsItsParallelismAllowsAtAHostWithNoLimit() {
    assertSettlesAt(logAt(NONE), HostRate.MAX_PARALLEL * 10, 2);
  }

  @Test
  void followsALimitThatFallsAndRisesAgain() {
    Log log = logAt(bucket(50, 10));
    world.run(30);
    log.host.limit = bucket(2, 10);
    assertSettlesAt(log, 2, 100);
    log.host.limit = bucket(50, 10);
    assertSettlesAt(log, 50, 60);
  }

  @Test
  void doesNotCrawlAtAHostThatRefusesAShareOfRequestsAtAnyRate() {
    int[] count = {0};
    Log log = logAt((second, serving) -> ++count[0] % 3 != 0);
    world.run(10);
    world.run(5);
    assertThat(log.served).isGreaterThan(500);
  }

  @Test
  void regainsItsPaceAfterAnOutage() {
    Limit usual = bucket(20, 10);
    Log log = logAt((second, serving) -> (second < 30 || second > 80) && usual.admits(second, 0));
    world.run(80);
    assertSettlesAt(log, 20, 40);
  }

  @Test
  void staysAwayForAsLongAsItIsAsked() {
    Log log = logAt((second, serving) -> second > 1);
    log.host.retryAfter = Duration.ofSeconds(100);
    world.run(100);
    assertThat(log.served).isZero();
    assertThat(log.refused).isLessThanOrEqualTo(2);
    world.run(1);
    assertThat(log.served).isPositive();
  }

  @Test
  void keepsToTheConfiguredRate() {
    world = new SimulatedDownloads(Optional.of(5), OptionalLong.empty());
    Log log = logAt(NONE);
    world.run(20);
    assertThat(log.served).isBetween(95, 100);
  }

  @Test
  void sharesAHostEvenlyAmongManyLogsAndGivesNoneUpForWaiting() {
    Host host = world.new Host(bucket(0.2, 1));
    List<Log> logs = Stream.generate(() -> world.new Log(host)).limit(40).toList();
    world.run(1500);
    assertThat(logs).allMatch(log -> log.served >= 4 && log.served <= 8 && log.failures.isEmpty());
  }

  @Test
  void failsEveryLogOfAHostThatRefusesEverythingForMinutes() {
    Host host = world.new Host(ALL);
    List<Log> logs = Stream.generate(() -> world.new Log(host)).limit(30).toList();
    world.run(170);
    assertThat(logs).allMatch(log -> log.failures.isEmpty());
    assertThat(logs.stream().mapToInt(log -> log.refused).sum()).isLessThan(60);
    world.run(20);
    assertThat(logs).allMatch(log -> log.failures.size() == 40);
  }

  @Test
  void doesNotWaitInSilenceForAHostThatAsksForAnHour() {
    Log log = logAt(ALL);
    log.host.retryAfter = Duration.ofHours(1);
    world.run(190);
    assertThat(log.failures).hasSize(40);
  }

  @Test
  void failsALogThatIsDownWithoutSlowingItsNeighbour() {
    Log neighbour = logAt(bucket(20, 10));
    Log down = world.new Log(neighbour.host);
    down.down = true;
    world.run(90);
    assertThat(down.failures).hasSize(40);
    assertThat(neighbour.served).isGreaterThan(20 * 90 * 3 / 4);
  }

  @Test
  void leavesRoomForPollsThatItKnowsNothingOf() {
    Log log = logAt(bucket(10, 10));
    world.run(30);
    int refused = 0;
    for (int poll = 0; poll < 50; poll++) {
      world.run(7.3);
      refused += log.host.admits() ? 0 : 1;
    }
    assertThat(refused).isLessThanOrEqualTo(5);
  }

  @Test
  void makesRoomForARefusedPollEvenWhenTheHostAllowsNoBurst() {
    Log log = logAt(bucket(0.2, 1));
    world.run(300);
    int refused = 0;
    for (int poll = 0; poll < 40; poll++) {
      world.run(61);
      assertThat(log.served).isGreaterThan(4);
      int tries = 1;
      world.queue.leaveTurn(log.host.name, world.now());
      for (; !log.host.admits(); tries++) {
        world.run(
            world.queue.makeRoom(log.host.name, tries - 1, world.now()).orElseThrow().toMillis()
                / 1e3);
        world.queue.leaveTurn(log.host.name, world.now());
        refused++;
      }
      assertThat(tries).isLessThanOrEqualTo(3);
    }
    assertThat(refused).isPositive();
  }

  @Test
  void isNotShutOutByPollsThatUseTheWholeConfiguredRate() {
    world = new SimulatedDownloads(Optional.of(10), OptionalLong.empty());
    Log log = logAt(NONE);
    int served = 0;
    for (int poll = 0; poll < 200; poll++) {
      world.run(0.05);
      world.queue.leaveTurn(log.host.name, world.now());
      served += log.served;
    }
    assertThat(served).isBetween(20, 35);
  }

  @Test
  void sharesALowCapAmongLogsOfAnyHostAndSize() {
    world = new SimulatedDownloads(Optional.empty(), OptionalLong.of(1000));
    Log large = logAt(NONE);
    Log small = logAt(NONE);
    large.bytes = 400_000;
    world.run(20_000);
    assertThat(large.served * 400_000L + small.served * 1000L).isBetween(19_600_000L, 20_500_000L);
    assertThat(small.served).isBetween(large.served - 1, large.served + 1);
  }

  @Test
  void putsOffAnswersThatWouldFillTheMemoryAndStarvesNoLog() {
    Log large = logAt(NONE);
    Log small = logAt(NONE);
    world.run(1);
    large.bytes = 16 << 20;
    world.run(1);
    int putOff = large.putOff;
    assertThat(putOff).isPositive();
    world.run(3);
    assertThat(large.putOff).isEqualTo(putOff);
    assertThat(large.served).isBetween(10, 32);
    assertThat(small.served).isGreaterThanOrEqualTo(10);
  }
}
