package dev.onlooker.witness.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WriteQueueTest {
  /** Longer than a test may take, so a wait that should not happen fails it. */
  private static final Duration FOR_EVER = Duration.ofHours(1);

  private static WriteQueue<Integer> afterAGroupOf(int size, Duration patience) {
    var queue = new WriteQueue<Integer>(patience);
    IntStream.range(0, size).forEach(queue::add);
    assertThat(queue.nextGroup()).hasSize(size).isSorted();
    return queue;
  }

  private static CompletableFuture<List<Integer>> waitingForCompany(WriteQueue<Integer> queue) {
    queue.add(0);
    var group = new CompletableFuture<List<Integer>>();
    var writer = new Thread(() -> group.complete(queue.nextGroup()));
    writer.start();
    await().until(() -> writer.getState() == Thread.State.TIMED_WAITING);
    return group;
  }

  @Test
  void aWriteToAQuietStoreDoesNotWait() {
    WriteQueue<Integer> queue = afterAGroupOf(7, FOR_EVER);
    queue.add(1);
    assertThat(queue.nextGroup()).containsExactly(1);
  }

  @ParameterizedTest
  @CsvSource({"8, 8", "500, 32"})
  void afterALargeGroupTheNextWaitsToBecomeAsLargeUpToABound(int before, int next)
      throws Exception {
    WriteQueue<Integer> queue = afterAGroupOf(before, FOR_EVER);
    CompletableFuture<List<Integer>> group = waitingForCompany(queue);
    IntStream.range(1, next).forEach(queue::add);
    assertThat(group.get()).hasSize(next).isSorted();
  }

  @Test
  void aShortGroupLowersTheAimALittleAndAQuietStoreEndsIt() {
    assertThat(WriteQueue.aimAfter(10, 32)).isEqualTo(31);
    assertThat(WriteQueue.aimAfter(7, 32)).isEqualTo(1);
  }

  @Test
  void aWriteThatGetsNoCompanyGoesAlone() {
    WriteQueue<Integer> queue = afterAGroupOf(20, Duration.ofMillis(20));
    queue.add(1);
    assertThat(queue.nextGroup()).containsExactly(1);
  }

  @Test
  void closingHandsOverWhatWaitsAndRefusesMore() throws Exception {
    WriteQueue<Integer> queue = afterAGroupOf(20, FOR_EVER);
    CompletableFuture<List<Integer>> group = waitingForCompany(queue);
    queue.close();
    assertThat(group.get()).containsExactly(0);
    assertThat(queue.add(1)).isFalse();
    assertThat(queue.nextGroup()).isEmpty();
  }
}
