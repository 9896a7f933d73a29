package dev.onlooker.monitor.fetch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HostPacerTest {
  private static final URI A = URI.create("https://a.example/1");
  private static final URI ALSO_A = URI.create("https://a.example/2");
  private static final URI B = URI.create("https://b.example/");

  private long now = Long.MAX_VALUE - 5;
  private final HostPacer pacer = new HostPacer(Optional.empty(), () -> now);

  @Test
  void allowsABurstThenSpacesRequestsAndBoundsTheQueue() {
    List<Long> waits = Stream.generate(() -> pacer.takeTurn(A).toMillis()).limit(610).toList();

    assertThat(waits.subList(8, 13)).containsExactly(0L, 0L, 100L, 200L, 300L);
    assertThatThrownBy(() -> pacer.takeTurn(ALSO_A)).hasMessageContaining("http.ratePerHost");
    assertThat(pacer.takeTurn(B)).isZero();
  }

  @Test
  void limitsLoopbackOnlyWhenARateIsSet() {
    var local = URI.create("http://127.0.0.1:1/");
    var limited = new HostPacer(Optional.of(1), () -> now);

    assertThat(Stream.generate(() -> pacer.takeTurn(local)).limit(1000))
        .containsOnly(Duration.ZERO);
    assertThat(Stream.generate(() -> limited.takeTurn(local).toSeconds()).limit(3))
        .containsExactly(0L, 1L, 2L);
  }

  @Test
  void restsTheWholeHostThatAsksAndNoOther() {
    pacer.answered(A, 429, Duration.ofSeconds(30));
    pacer.answered(B, 500, Duration.ZERO);
    now += Duration.ofSeconds(29).toNanos();

    assertThatThrownBy(() -> pacer.takeTurn(ALSO_A)).hasMessageContaining("slow down");
    assertThat(pacer.takeTurn(B)).isZero();
    now += Duration.ofSeconds(5).toNanos();
    assertThat(pacer.takeTurn(ALSO_A)).isZero();
  }

  @Test
  void restsLongerAfterEachRefusalThatNamesNoTime() {
    IntStream.range(0, 5).forEach(i -> pacer.answered(A, 429, Duration.ZERO));

    assertThatThrownBy(() -> pacer.takeTurn(A))
        .isInstanceOfSatisfying(
            FetchException.class,
            e -> assertThat(e.retryAfter().toMillis()).isBetween(4000L, 4400L));
  }
}
