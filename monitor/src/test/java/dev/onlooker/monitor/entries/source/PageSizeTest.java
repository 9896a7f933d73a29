package dev.onlooker.monitor.entries.source;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PageSizeTest {
  private final PageSize size = new PageSize(1024);
  private long position = 5_000_007;

  /** Reads aligned pages, and returns the entries that each request gave on average. */
  private double read(int requests, LongUnaryOperator latestEnd) {
    long from = position;
    for (int i = 0; i < requests; i++) {
      long end = (position / size.get() + 1) * size.get();
      long given = Math.min(end, latestEnd.applyAsLong(position)) - position;
      size.served(position, (int) (end - position), (int) given);
      position += given;
    }
    return (double) (position - from) / requests;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 20, 32, 100, 256, 1000, 1024})
  void fillsThePagesOfALogThatCutsThemAtMultiples(int page) {
    assertThat(read(200, start -> (start / page + 1) * page)).isGreaterThan(0.95 * page);
    assertThat(size.get()).isIn(page, Math.min(1024, 2 * page));
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 32, 100, 1000})
  void fillsThePagesOfALogThatStopsAfterSoMany(int page) {
    assertThat(read(200, start -> start + page)).isGreaterThan(0.9 * page);
    assertThat(size.get()).isIn(page, Math.min(1024, 2 * page));
  }

  @Test
  void isNotMisledByOneVeryShortPage() {
    read(20, start -> start + 256);
    read(1, start -> start + 1);
    assertThat(size.get()).isEqualTo(256);
  }

  @Test
  void noticesThatALogGivesMoreThanItDid() {
    read(50, start -> start + 32);
    read(300, start -> start + 256);
    assertThat(read(50, start -> start + 256)).isGreaterThan(240);
  }
}
