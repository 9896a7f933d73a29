package dev.onlooker.witness.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.HeadPlace;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HistoryQuotaTest {
  private static final int MIB = 1 << 20;

  private final MemoryTree tree = new MemoryTree();
  private final List<String> overQuota = new ArrayList<>();
  private final Instant now = Instant.now().truncatedTo(ChronoUnit.SECONDS);
  @TempDir Path temp;
  @AutoClose DataFolder folder;
  private History history;
  private SqlHeadStore store;

  @BeforeEach
  void create() throws Exception {
    IntStream.range(0, 1000).forEach(i -> tree.append(Hash.leaf(Bytes.utf8("" + i).toArray())));
    folder = newFolder(temp);
    folder.waits().start(new WaitStore.Parties(Set.of(), Set.of()), now.minusSeconds(3600));
    open(1L << 30);
  }

  DataFolder newFolder(Path path) throws Exception {
    return DataFolder.create(path);
  }

  /** The bytes that the store takes. */
  String sizeQuery() {
    return "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
  }

  private void open(long quota) {
    history = new History(folder.database(), quota, overQuota::add);
    store = new SqlHeadStore(folder.database(), 1000, Optional.of(history));
  }

  private CompletableFuture<Boolean> cosign(
      String origin, int from, int size, int bytes, Instant at) {
    var head =
        new CosignedHead(
            origin,
            HeadFormat.CHECKPOINT,
            tree.stateAt(size),
            Bytes.of(new byte[bytes]),
            List.of(),
            at);
    return store.replace(Standing.at(tree.stateAt(from)), head, tree.consistencyProof(from, size));
  }

  /** Cosigns every size after {@code from}, up to {@code to}. */
  private void grow(String origin, int from, int to, int bytes) {
    assertThat(
            IntStream.range(from, to)
                .mapToObj(size -> cosign(origin, size, size + 1, bytes, now))
                .toList())
        .allMatch(CompletableFuture::join);
  }

  private long number(String query) {
    return folder.database().read(sql -> sql.all(query, row -> row.getLong(1))).join().get(0);
  }

  private CosignedSteps.Entry signedFrom(long size) {
    return folder
        .database()
        .read(sql -> new CosignedSteps(sql, "log").signedFrom(Prefixes.of(tree.stateAt(size))))
        .join()
        .orElseThrow();
  }

  @Test
  void fortyLargeHeadsTakeAFewMibAndRecoveryStillPlacesEachOne() {
    grow("log", 0, 40, 500_000);

    assertThat(number(sizeQuery())).isLessThan(4 * MIB);
    for (int size = 1; size <= 40; size++) {
      assertThat(store.place("log", tree.stateAt(size), now).join()).isEqualTo(HeadPlace.ON_BRANCH);
      assertThat(store.place("log", new TreeState(size, Hash.EMPTY_TREE), now).join())
          .isEqualTo(HeadPlace.FORGOTTEN);
    }
    assertThat(signedFrom(3).prefixes().proof()).isEqualTo(tree.consistencyProof(3, 37));
  }

  @Test
  void aWholeHeadIsNeverFarAway() {
    grow("log", 0, 400, 17_000);

    assertThat(signedFrom(3).prefixes().tree()).isEqualTo(tree.stateAt(256));
    assertThat(signedFrom(3).published().length()).isEqualTo(17_000);
  }

  @Test
  void aQuietLogsLastStepLeadsToItsCurrentHeadAfterItsHistoryHasExpired() {
    grow("log", 0, 2, 500_000);
    for (int day = 1; day <= 5; day++) {
      assertThat(cosign("log", 2, 2, 500_000, now.plus(Duration.ofDays(day))).join()).isTrue();
    }

    history.prune(now.plus(Duration.ofDays(9))).join();

    assertThat(number("SELECT count(*) FROM large_heads")).isZero();
    assertThat(signedFrom(1).prefixes().tree()).isEqualTo(tree.stateAt(2));
    assertThat(signedFrom(1).published().length()).isEqualTo(500_000);
  }

  @Test
  void aLogWithManyHeadsLosesItsOwnOldestAndNoOtherLogs() {
    open(2 * MIB);
    grow("other", 0, 10, 300);
    grow("log", 0, 200, 15_000);
    open(2 * MIB);
    grow("log", 200, 400, 15_000);

    assertThat(number("SELECT sum(length(published) + length(proof)) FROM history"))
        .isBetween(1L * MIB, 2L * MIB);
    assertThat(number("SELECT min(size) + count(*) - 1 FROM history WHERE origin = 'log'"))
        .isEqualTo(400);
    assertThat(number("SELECT count(*) FROM history WHERE origin = 'other'")).isEqualTo(10);
    assertThat(overQuota).containsOnly("log");
    // A true old cosignature that is replayed must not stop the log.
    assertThat(store.place("log", tree.stateAt(3), now).join()).isEqualTo(HeadPlace.EXPIRED);
  }
}
