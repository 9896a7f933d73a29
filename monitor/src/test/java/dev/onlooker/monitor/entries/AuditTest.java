package dev.onlooker.monitor.entries;

import static dev.onlooker.monitor.entries.FakeLog.Kind.PROOFS;
import static dev.onlooker.monitor.entries.FakeLog.Kind.PROOFS_BY_HASH;
import static dev.onlooker.monitor.entries.FakeLog.Kind.TILES;
import static dev.onlooker.monitor.entries.FakeLog.numbered;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.onlooker.monitor.entries.FakeLog.Kind;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a stream proves, blames and asks for. */
class AuditTest {
  /** Raise it with {@code -Donlooker.audit.tries=} for a longer search. */
  private static final int TRIES = Integer.getInteger("onlooker.audit.tries", 20);

  @AutoClose("shutdown")
  private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(2);

  private final MemoryBudget budget = new MemoryBudget(64 << 20, threads, System::nanoTime);

  private Reading read(FakeLog log, long from, long to) {
    Reading reading = Reading.of(log.open(threads, budget, from, to), log.head, from);
    assertThat(reading.entries())
        .allMatch(entry -> Arrays.equals(entry.leaf(), log.honest.apply(entry.index())));
    assertThat(budget.leased()).isZero();
    return reading;
  }

  private Reading read(FakeLog log) {
    return read(log, 0, log.head.size());
  }

  private Reading readAll(FakeLog log) {
    return read(log).upTo(log.head.size());
  }

  /** Up to {@code max}, and often beside a power of two or an end. */
  private static long awkward(Random random, long max) {
    long near =
        switch (random.nextInt(4)) {
          case 0 -> 1L << random.nextInt(Long.SIZE - Long.numberOfLeadingZeros(max + 1));
          case 1 -> random.nextBoolean() ? 0 : max;
          default -> random.nextLong(max + 1);
        };
    return Math.max(0, Math.min(max, near + random.nextInt(3) - 1));
  }

  private static FakeLog withAnyPages(FakeLog log, Random random) {
    if (log.kind != TILES) {
      log.pageSize = List.of(10, 32, 256, 1000).get(random.nextInt(4));
      log.longestPage = random.nextBoolean() ? log.pageSize : 4 + random.nextInt(log.pageSize);
    }
    return log;
  }

  @ParameterizedTest
  @EnumSource
  void provesEveryRangeOfASmallLog(Kind kind) {
    for (int size = 0; size <= 5; size++) {
      for (int from = 0; from <= size; from++) {
        for (int to = from; to <= size; to++) {
          assertThat(read(new FakeLog(kind, size), from, to).upTo(to).bad()).isEmpty();
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void provesAnyRangeOfALogOfAnySize(Kind kind) {
    for (int seed = 0; seed < TRIES; seed++) {
      var random = new Random(seed * 7919L);
      long size = awkward(random, random.nextBoolean() ? 5_000_000_000L : (1L << 62) - 1);
      long from = awkward(random, size);
      long to = from + awkward(random, Math.min(300, size - from));
      FakeLog log = withAnyPages(FakeLog.uniform(kind, size, new byte[3]), random);

      assertThat(read(log, from, to).upTo(to).bad()).as("seed %d", seed).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "PROOFS"})
  void namesExactlyTheBadEntriesOfAnyRange(Kind kind) {
    for (int seed = 0; seed < TRIES; seed++) {
      var random = new Random(seed * 7919L);
      long size = 1 + awkward(random, 700);
      long one = awkward(random, size);
      long other = awkward(random, size);
      long from = Math.min(one, other);
      long to = Math.max(one, other);
      var bad = new TreeSet<Long>();
      for (int faults = random.nextInt(5); faults > 0; faults--) {
        long first = awkward(random, size - 1);
        random.longs(random.nextBoolean() ? 1 : 5, first, first + 5).forEach(bad::add);
      }
      // With both of these bad, no proof of a tree this small can be checked.
      bad.remove(1L);
      long stale = awkward(random, size);
      FakeLog log = withAnyPages(new FakeLog(kind, size), random).corrupting(bad::contains);
      log.staleInCache = index -> index == stale && index > 1;

      assertThat(read(log, from, to).upTo(to).badIndexes())
          .as("seed %d", seed)
          .containsExactlyElementsOf(bad.subSet(from, to));
    }
  }

  @ParameterizedTest
  @EnumSource
  void findsOneBadEntryAnywhereInASmallLog(Kind kind) {
    for (int size = 1; size <= 6; size++) {
      for (long index = 0; index < size; index++) {
        long bad = index;
        Reading reading = readAll(new FakeLog(kind, size).corrupting(at -> at == bad));

        assertThat(reading.badIndexes()).containsExactly(bad);
        assertThat(reading.bad().get(0).served()).isEqualTo(Bytes.of(numbered(~bad)));
        assertThat(reading.bad().get(0).expected()).contains(Hash.leaf(numbered(bad)));
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void saysNothingOfAnEntryThatIsRightPastTheCache(Kind kind) {
    var log = new FakeLog(kind, 600);
    log.staleInCache = index -> index == 256 || index == 255 || index == 300;

    assertThat(readAll(log).bad()).isEmpty();
    assertThat(log.asked).contains("page 256 again").doesNotContain("tile 0/001");
  }

  @ParameterizedTest
  @EnumSource
  void takesEachEntryFromTheCopyThatHasItRight(Kind kind) {
    var log = new FakeLog(kind, 300);
    log.staleInCache = index -> index == 3;
    log.corrupting(index -> index == 7 && log.asked.contains("page 0 again"));

    assertThat(readAll(log).bad()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void findsBothEndsOfARunAndEntriesThatAreSwapped(Kind kind) {
    var log = new FakeLog(kind, 600);
    log.served =
        index ->
            numbered(
                index >= 37 && index < 203
                    ? index + 1
                    : index == 400 || index == 500 ? 900 - index : index);

    assertThat(readAll(log).bad())
        .extracting(BadEntry::index, BadEntry::count)
        .containsExactly(tuple(37L, 166L), tuple(400L, 1L), tuple(500L, 1L));
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "PROOFS"})
  void provesEveryGoodEntryAmongManyBadOnes(Kind kind) {
    assertThat(readAll(new FakeLog(kind, 300).corrupting(index -> index % 3 == 2)).entries())
        .hasSize(200);
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "PROOFS"})
  void passesOverAWholeLogOfBadEntriesWithFewRequests(Kind kind) {
    FakeLog log = new FakeLog(kind, 3000).corrupting(index -> true);
    log.pageSize = 256;

    Reading reading = readAll(log);

    assertThat(reading.entries()).isEmpty();
    assertThat(reading.bad()).hasSizeLessThanOrEqualTo(12);
    assertThat(log.asked).hasSizeLessThan(100);
  }

  @Test
  void provesWhatComesBeforeABreakInATileAndGoesOnWithTheNext() {
    var log = new FakeLog(TILES, 600);
    log.uncuttable = index -> index == 300;

    assertThat(readAll(log).bad())
        .extracting(BadEntry::index, BadEntry::count, BadEntry::served)
        .containsExactly(tuple(300L, 212L, Bytes.utf8("body")));
    assertThat(read(log, 400, 520).upTo(520).bad())
        .extracting(BadEntry::index, BadEntry::count)
        .containsExactly(tuple(400L, 112L));
  }

  @ParameterizedTest
  @EnumSource(names = {"PROOFS", "PROOFS_BY_HASH"})
  void losesOnlyTheDamagedEntryOfAPage(Kind kind) {
    var log = new FakeLog(kind, 600);
    log.uncuttable = index -> index == 300;

    assertThat(readAll(log).badIndexes()).containsExactly(300L);
  }

  @ParameterizedTest
  @EnumSource
  void blamesNoEntryOfAnotherBranch(Kind kind) {
    for (int size : List.of(2, 3, 4, 5, 256, 260)) {
      for (int fork : List.of(0, 1, size - 1)) {
        for (int from : List.of(0, size - 1)) {
          Reading reading = read(new FakeLog(kind, size).forkedAt(fork), from, size);

          assertThat(reading.bad()).isEmpty();
          assertThat(reading.failure()).isInstanceOf(FetchException.class);
          assertThat(reading.failure()).hasMessageContaining("another branch");
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void blamesNoEntryForAWrongTileOrProof(Kind kind) {
    FakeLog log = new FakeLog(kind, 600).corrupting(index -> index == 300);
    log.garbled = request -> log.asked.contains("page 288 again") || request.equals("tile 0/001");

    Reading reading = read(log);

    assertThat(reading.bad()).isEmpty();
    assertThat(reading.end()).isEqualTo(256);
    assertThat(reading.failure()).hasMessageContaining("not lead to its head of size 600");
  }

  @Test
  void acceptsEntriesWhoseTilesOfLeafHashesAloneAreDamagedOrMissing() {
    var log = new FakeLog(TILES, 600);
    log.garbled = request -> request.startsWith("tile 0/");
    assertThat(readAll(log).bad()).isEmpty();
    assertThat(read(log, 7, 20).upTo(20).bad()).isEmpty();

    log.failing(404, request -> request.startsWith("tile 0/"));
    assertThat(readAll(log).bad()).isEmpty();
  }

  @Test
  void fetchesOnlyTheHashTilesThatHaveChangedForTheNextHead() {
    long size = 2_700_000_000L + 10;
    FakeLog log = FakeLog.uniform(TILES, size, new byte[1]);
    read(log, size - 3, size).upTo(size);
    FakeLog grown = FakeLog.uniform(TILES, size + 5, new byte[1]);
    grown.cache = log.cache;

    read(grown, size, size + 5).upTo(size + 5);

    assertThat(grown.asked)
        .containsExactlyInAnyOrder("page 2700000000", "tile 0/x010/x546/875.p/15");
  }

  @Test
  void doesNotTrustCachedTilesUnderAnotherHead() {
    var log = new FakeLog(TILES, 600);
    readAll(log);
    FakeLog other = FakeLog.uniform(TILES, 600, new byte[1]);
    other.cache = log.cache;

    assertThat(readAll(other).bad()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"PROOFS", "PROOFS_BY_HASH"})
  void needsFarFewerProofsThanPages(Kind kind) {
    var log = new FakeLog(kind, 3000);

    read(log, 5, 3000).upTo(3000);

    assertThat(log.count("proof") * 5).isLessThan(log.count("page"));
  }

  @Test
  void needsOneProofForTheNextHead() {
    var log = new FakeLog(PROOFS, 1030);

    read(log, 1024, 1030).upTo(1030);

    assertThat(log.asked).containsExactly("page 1024", "proof 1023");
  }

  /** Rekor finds no leaf by hash, and no consistency proof holds the first leaf's. */
  @Test
  void givesUpTheSecondEntryWithTheFirstIfNoProofTellsThemApart() {
    FakeLog log = new FakeLog(PROOFS, 40).corrupting(index -> index == 0);
    log.failing(404, request -> request.startsWith("proof of"));

    assertThat(readAll(log).badIndexes()).containsExactly(0L, 1L);
  }

  @Test
  void blamesNoEntryWhenTheLogsIndexOfHashesLags() {
    var log = new FakeLog(PROOFS_BY_HASH, 3000);
    log.failing(404, request -> request.matches("proof\\D*[12]\\d{3}\\b.*"));

    Reading reading = read(log);

    assertThat(reading.bad()).isEmpty();
    assertThat(reading.failure()).isInstanceOf(FetchException.class);
  }

  @Test
  void blamesNoEntryWhenTheLogStopsGivingProofs() {
    for (Kind kind : List.of(PROOFS, PROOFS_BY_HASH)) {
      for (int status : List.of(400, 403, 404, 500)) {
        var log = new FakeLog(kind, 3000);
        log.failing(status, request -> request.startsWith("proof") && log.count("proof") > 3);

        Reading reading = read(log);

        assertThat(reading.bad()).as("%s with %d", kind, status).isEmpty();
        assertThat(reading.failure()).isInstanceOf(FetchException.class);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void outlastsPassingErrors(Kind kind) {
    for (int status : List.of(0, 404, 500)) {
      FakeLog log = new FakeLog(kind, 600).failing(status, request -> !request.endsWith("again"));

      assertThat(readAll(log).bad()).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource
  void givesUpOnADeadHostAfterAFewRequests(Kind kind) {
    FakeLog log = new FakeLog(kind, 3000).failing(0, request -> true);

    assertThat(read(log).failure()).isInstanceOf(FetchException.class);
    assertThat(log.asked).hasSizeLessThanOrEqualTo(12);
  }

  private static Predicate<String> tiles(LongPredicate missing) {
    return request ->
        request.startsWith("page") && missing.test(Long.parseLong(request.split(" ", -1)[1]) / 256);
  }

  @Test
  void findsTheFirstTileThatAPrunedLogServes() {
    long size = 2_700_000_010L;
    for (long first : List.of(2L, 3L, 1_234_567L, size / 256 - 1, size / 256)) {
      FakeLog log = FakeLog.uniform(TILES, size, new byte[1]).failing(404, tiles(at -> at < first));

      assertThat(read(log, 300, size).failure())
          .isInstanceOfSatisfying(
              PrunedException.class,
              pruned -> assertThat(pruned.firstServed()).isEqualTo(first * 256));
      assertThat(log.asked).hasSizeLessThan(70);
    }
  }

  @Test
  void takesNoSingleOrRecentMissingTileForPruning() {
    List<LongPredicate> gaps =
        List.of(at -> at == 0, at -> at == 5, at -> at >= 4 && at <= 7, at -> at >= 10, at -> true);
    for (LongPredicate gap : gaps) {
      Reading reading = read(new FakeLog(TILES, 3000).failing(404, tiles(gap)));

      assertThat(reading.failure()).isInstanceOf(FetchException.class);
      assertThat(gap.test(reading.end() / 256)).isTrue();
    }
    FakeLog prunedBefore = new FakeLog(TILES, 3000).failing(404, tiles(at -> at < 3 || at == 5));
    assertThat(read(prunedBefore, 768, 3000).failure()).isInstanceOf(FetchException.class);
  }

  @Test
  void believesThatOneTileIsPrunedIfTheLogSaysThatItIsGone() {
    assertThat(read(new FakeLog(TILES, 600).failing(410, tiles(at -> at == 0))).failure())
        .isInstanceOf(PrunedException.class);
  }
}
