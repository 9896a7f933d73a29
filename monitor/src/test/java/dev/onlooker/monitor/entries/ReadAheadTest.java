package dev.onlooker.monitor.entries;

import static dev.onlooker.monitor.entries.FakeLog.Kind.PROOFS;
import static dev.onlooker.monitor.entries.FakeLog.Kind.TILES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.entries.FakeLog.Kind;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.ArrayList;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** How streams fetch in parallel and share memory. */
class ReadAheadTest {
  private static final long LIMIT = 4 << 20;

  @AutoClose("shutdownNow")
  private final ScheduledThreadPoolExecutor thread = new ScheduledThreadPoolExecutor(1);

  private final AtomicLong nanos = new AtomicLong();
  private final MemoryBudget budget = new MemoryBudget(LIMIT, thread, nanos::get);

  /** Waits until the one thread has nothing to do but for timers. */
  private void settle() throws Exception {
    long done;
    do {
      done = thread.submit(thread::getCompletedTaskCount).get();
    } while (thread.submit(thread::getCompletedTaskCount).get() > done + 1);
  }

  private EntryStream open(FakeLog log) {
    return log.open(thread, budget, 0, log.head.size());
  }

  private static FakeLog stalling(FakeLog log, String prefix) {
    log.gate =
        request ->
            request.startsWith(prefix) ? Promise.promise().future() : Future.succeededFuture();
    return log;
  }

  /** Reads as the node does, by asking for each batch from the callback of the last. */
  private static CompletableFuture<Boolean> drain(EntryStream stream, Consumer<ProvenBatch> each) {
    return stream
        .next()
        .thenCompose(
            batch -> {
              batch.ifPresent(each);
              return batch.isPresent()
                  ? drain(stream, each)
                  : CompletableFuture.completedFuture(true);
            });
  }

  @Test
  void givesBatchesInOrderAndNoneWaitsForALaterPage() throws Exception {
    var log = new FakeLog(TILES, 3000);
    Map<String, Promise<Boolean>> held = new ConcurrentHashMap<>();
    log.gate =
        request ->
            request.equals("page 256") || request.equals("page 1024")
                ? held.computeIfAbsent(request, key -> Promise.promise()).future()
                : Future.succeededFuture();
    var ends = new ArrayList<Long>();
    CompletableFuture<Boolean> all = drain(open(log), batch -> ends.add(batch.end()));

    settle();
    assertThat(ends).containsExactly(256L);
    assertThat(log.asked).contains("page 512");

    held.get("page 256").complete();
    settle();
    assertThat(ends).containsExactly(256L, 512L, 768L, 1024L);

    held.get("page 1024").complete();
    assertThat(all.get()).isTrue();
    assertThat(ends).hasSize(12).isSorted();
  }

  @Test
  void provesThePagesThatItHasWhenTheNextStalls() throws Exception {
    FakeLog log = stalling(new FakeLog(PROOFS, 3000), "page 96");
    try (EntryStream stream = open(log)) {
      CompletableFuture<Optional<ProvenBatch>> first = stream.next();
      settle();
      assertThat(first).isNotDone();

      log.nanos.addAndGet(1_000_000_000);

      assertThat(first.get().orElseThrow().end()).isEqualTo(96);
    }
  }

  @Test
  void waitsLongerForTheNextPageOfASlowHost() {
    var arrivals = new PageArrivals(nanos::get);
    for (int page = 0; page < 2; page++) {
      nanos.addAndGet(5_000_000_000L);
      arrivals.arrived();
    }

    nanos.addAndGet(6_000_000_000L);
    assertThat(arrivals.haveStopped()).isFalse();
    nanos.addAndGet(20_000_000_000L);
    assertThat(arrivals.haveStopped()).isTrue();
  }

  @Test
  void stopsFetchingForACallerThatDoesNotAsk() throws Exception {
    FakeLog log = FakeLog.uniform(TILES, 1L << 30, new byte[1000]);
    try (EntryStream stream = open(log)) {
      settle();
      assertThat(log.asked).isEmpty();

      stream.next().get();
      settle();

      assertThat(log.count("page")).isGreaterThan(1);
      assertThat(budget.leased()).isLessThanOrEqualTo(LIMIT / 4);
    }
    assertThat(budget.leased()).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "PROOFS"})
  void manyStreamsFinishWithinTheBudgetAndOnePage(Kind kind) throws Exception {
    var most = new AtomicLong();
    var streams = new ArrayList<CompletableFuture<Boolean>>();
    for (int i = 0; i < 12; i++) {
      FakeLog log = FakeLog.uniform(kind, 520, new byte[1500]);
      log.pageSize = 256;
      streams.add(drain(open(log), batch -> most.accumulateAndGet(budget.leased(), Math::max)));
    }

    CompletableFuture.allOf(streams.toArray(CompletableFuture<?>[]::new)).get();

    assertThat(most).hasValueLessThanOrEqualTo(LIMIT + (512 << 10));
    assertThat(budget.leased()).isZero();
  }

  @Test
  void readsPagesThatAreEachLargerThanTheBudget() {
    FakeLog log = FakeLog.uniform(TILES, 600, new byte[17_000]);

    Reading.of(open(log), log.head, 0).upTo(600);

    assertThat(log.count("page")).isEqualTo(3);
  }

  @Test
  void dropsALargePageThatItReadAheadAndFetchesItWhenItIsDue() throws Exception {
    var log = new FakeLog(TILES, 1024);
    byte[] large = new byte[17_000];
    log.served =
        index -> index / 256 == 2 && log.count("page 512") == 1 ? large : log.honest.apply(index);
    try (EntryStream stream = open(log)) {
      stream.next().get();
      settle();
      assertThat(budget.leased()).isLessThan(LIMIT);
      assertThat(Reading.of(stream, log.head, 256).upTo(1024).bad()).isEmpty();
    }
    assertThat(log.asked).filteredOn("page 512"::equals).hasSize(2);
  }

  @Test
  void holdsLargePagesThatComeAtOnceToTheBudget() throws Exception {
    var most = new AtomicLong();
    var streams = new ArrayList<CompletableFuture<Boolean>>();
    Promise<Boolean> together = Promise.promise();
    for (int i = 0; i < 6; i++) {
      FakeLog log = FakeLog.uniform(TILES, 256, new byte[6000]);
      log.gate =
          request -> request.startsWith("page") ? together.future() : Future.succeededFuture();
      streams.add(drain(open(log), batch -> most.accumulateAndGet(budget.leased(), Math::max)));
    }
    settle();

    thread.execute(() -> together.complete(true));
    CompletableFuture.allOf(streams.toArray(CompletableFuture<?>[]::new)).get();

    assertThat(most).hasValueLessThanOrEqualTo(LIMIT + (2 << 20));
  }

  @Test
  void stalledHostsAndIdleCallersStarveNoOtherStream() throws Exception {
    var others = new ArrayList<EntryStream>();
    others.add(open(FakeLog.uniform(TILES, 600, new byte[14_000])));
    others.get(0).next().get();
    for (int i = 0; i < 2; i++) {
      others.add(open(stalling(new FakeLog(TILES, 600), "page")));
      var unused = others.get(i + 1).next();
    }
    settle();
    CompletableFuture<Boolean> healthy = drain(open(new FakeLog(TILES, 3000)), batch -> {});
    settle();
    assertThat(budget.leased()).isGreaterThan(LIMIT);

    while (!healthy.isDone()) {
      nanos.addAndGet(1_000_000_000);
      settle();
    }

    assertThat(healthy.get()).isTrue();
    others.forEach(EntryStream::close);
    assertThat(budget.leased()).isZero();
  }

  @Test
  void closingEndsAWaitAndAsksNothingMore() throws Exception {
    FakeLog log = stalling(new FakeLog(PROOFS, 3000), "proof");
    EntryStream stream = open(log);
    CompletableFuture<Optional<ProvenBatch>> waiting = stream.next();
    settle();
    assertThatThrownBy(stream::next).isInstanceOf(IllegalStateException.class);
    log.asked.clear();

    stream.close();
    settle();

    assertThatThrownBy(waiting::join).isInstanceOf(CancellationException.class);
    assertThatThrownBy(() -> stream.next().join()).isInstanceOf(CancellationException.class);
    assertThat(log.asked).isEmpty();
    assertThat(budget.leased()).isZero();
  }

  @Test
  void theStackDoesNotGrowWithTheLog() throws Exception {
    FakeLog log = FakeLog.uniform(PROOFS, 800, new byte[1]);
    log.pageSize = 1;
    var deepest = new AtomicLong();
    Consumer<ProvenBatch> measure =
        batch -> deepest.accumulateAndGet(new Throwable().getStackTrace().length, Math::max);

    CompletableFuture.completedFuture(log)
        .thenComposeAsync(same -> drain(open(same), measure), thread)
        .get();

    assertThat(deepest).hasValueLessThan(40);
  }
}
