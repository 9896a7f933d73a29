package dev.onlooker.witness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.SqlHeadStore;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a witness does on any store. */
abstract class WitnessContract {
  private static final Instant NOW = Instant.ofEpochSecond(1_800_000_000);
  private static final SigningKey LOG_KEY = SigningKey.generate();

  final MemoryTree left = tree("left");
  private final MemoryTree right = tree("right");
  @TempDir Path folder;
  @AutoClose DataFolder data;
  private Optional<Postgres> shared;
  private SqlHeadStore store;
  private Witness witness;
  private String origin = "example.com/log";

  /** Twenty leaves, of which the first four are the same on every branch. */
  private static MemoryTree tree(String branch) {
    var tree = new MemoryTree();
    IntStream.range(0, 20)
        .forEach(i -> tree.append(Hash.leaf((i < 4 ? "" + i : branch + i).getBytes(UTF_8))));
    return tree;
  }

  /** Puts a new folder's store where the test wants it. */
  abstract Optional<Postgres> moveStore(Path folder) throws Exception;

  @BeforeEach
  void create() throws Exception {
    DataFolder.create(folder).close();
    shared = moveStore(folder);
    use(DataFolder.open(folder, shared));
  }

  private void use(DataFolder opened) throws Exception {
    data = opened;
    store = new SqlHeadStore(data.database(), 8);
    witness = new Witness(data.cosigner("w"), store, Clock.fixed(NOW, ZoneOffset.UTC));
  }

  private Head head(TreeState state) throws Exception {
    var log =
        new Log(origin, HeadFormat.CHECKPOINT, List.of(NoteKey.forLog("log", LOG_KEY.publicKey())));
    return log.open(Note.sign(new Checkpoint(origin, state).text(), "log", LOG_KEY));
  }

  CompletableFuture<Verdict> offer(MemoryTree tree, long from, long to) throws Exception {
    CompletableFuture<Verdict> verdict =
        witness.offer(head(tree.stateAt(to)), from, tree.consistencyProof(from, to));
    // Reads run in order, so after this one the offer has been checked and is waiting for its
    // commit.
    store.latest(origin).get();
    return verdict;
  }

  /** Holds up the store's writer until the returned future is completed. */
  private CompletableFuture<Void> holdCommits() {
    var holding = new CompletableFuture<Void>();
    var release = new CompletableFuture<Void>();
    var unused = data.database().write(sql -> holding.complete(null) && release.join() == null);
    holding.join();
    return release;
  }

  @Test
  void cosignsAGrowingLogFromEmptyAndTheSameHeadAgain() throws Exception {
    for (int[] step : new int[][] {{0, 0}, {0, 0}, {0, 3}, {3, 4}, {4, 4}, {4, 11}}) {
      var cosigned = (Verdict.Cosigned) offer(left, step[0], step[1]).get();

      Note published = Note.parse(cosigned.head().published());
      assertThat(Checkpoint.parse(published).state()).isEqualTo(left.stateAt(step[1]));
      assertThat(Cosignatures.verify(published, data.cosigner("w").keysAt(NOW).get(0)))
          .isEqualTo(NOW);
      assertThat(store.latest(origin).get()).contains(cosigned.head());
    }
    assertThat(store.summaries(List.of(origin)).get().get(origin).firstSize()).isEqualTo(3);
  }

  @Test
  void refusesEverythingThatDoesNotExtendItsHead() throws Exception {
    offer(left, 0, 6).get();
    TreeState stored = left.stateAt(6);

    assertThat(offer(right, 6, 6).get()).isEqualTo(new Verdict.Conflict(stored));
    assertThat(offer(right, 6, 9).get()).isEqualTo(new Verdict.BadProof(stored));
    assertThat(offer(right, 4, 9).get()).isEqualTo(new Verdict.WrongOldSize(6));
    assertThat(offer(right, 0, 9).get()).isEqualTo(new Verdict.WrongOldSize(6));
    assertThat(offer(left, 4, 5).get()).isEqualTo(new Verdict.WrongOldSize(6));
    assertThat(witness.offer(head(left.stateAt(5)), 6, List.of()).get())
        .isEqualTo(new Verdict.OldSizeTooLarge());
    assertThat(witness.offer(head(stored), 6, List.of(stored.root())).get())
        .isEqualTo(new Verdict.BadProof(stored));
    assertThat(store.state(origin).get()).isEqualTo(stored);
  }

  @Test
  void holdsTheEmptyTreeToItsRootAndToAnEmptyProof() throws Exception {
    Hash other = left.stateAt(1).root();

    assertThat(witness.offer(head(new TreeState(0, other)), 0, List.of()).get())
        .isInstanceOf(Verdict.Conflict.class);
    assertThat(witness.offer(head(left.stateAt(3)), 0, List.of(other)).get())
        .isInstanceOf(Verdict.BadProof.class);
    assertThat(store.latest(origin).get()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"0, 9, 9", "4, 9, 9", "4, 9, 12", "4, 12, 9"})
  void whenTwoBranchesPassTheChecksTogetherOnlyOneIsCosigned(int from, int leftSize, int rightSize)
      throws Exception {
    if (from > 0) {
      offer(left, 0, from).get();
    }
    CompletableFuture<Void> release = holdCommits();
    CompletableFuture<Verdict> first = offer(left, from, leftSize);
    CompletableFuture<Verdict> second = offer(right, from, rightSize);
    boolean answeredEarly = first.isDone() || second.isDone();
    Optional<Long> shownEarly = store.latest(origin).get().map(head -> head.state().size());
    release.complete(null);

    assertThat(answeredEarly).isFalse();
    assertThat(shownEarly.orElse(0L)).isEqualTo(from);
    assertThat(first.get()).isInstanceOf(Verdict.Cosigned.class);
    assertThat(second.get()).isEqualTo(new Verdict.WrongOldSize(leftSize));
  }

  @Test
  void theStoreComparesTheRootAsWellAsTheSize() throws Exception {
    offer(left, 0, 6).get();
    CosignedHead next =
        CosignedHead.of(data.cosigner("w").cosign(head(right.stateAt(9)), NOW).get(), NOW);

    assertThat(store.replace(Standing.at(right.stateAt(6)), next, List.of()).get()).isFalse();
    assertThat(store.replace(Standing.at(TreeState.EMPTY), next, List.of()).get()).isFalse();
  }

  @Test
  void commitsWaitingHeadsTogetherAndRefusesMoreThanItsBound() throws Exception {
    var groups = new CopyOnWriteArrayList<Integer>();
    data.database().onCommit((writes, took) -> groups.add(writes));
    CompletableFuture<Void> release = holdCommits();
    var verdicts = new ArrayList<CompletableFuture<Verdict>>();
    for (int i = 0; i < 9; i++) {
      origin = "log" + i;
      verdicts.add(offer(left, 0, 5));
    }
    release.complete(null);

    assertThatThrownBy(verdicts.remove(8)::get).hasCauseInstanceOf(StoreException.Busy.class);
    assertThat(verdicts).allMatch(verdict -> verdict.join() instanceof Verdict.Cosigned);
    assertThat(groups).containsExactly(1, 8);
    assertThat(offer(left, 0, 5).get()).isInstanceOf(Verdict.Cosigned.class);
  }

  @Test
  void givesNoCosignatureWhenTheCommitFailsAndRecovers() throws Exception {
    CompletableFuture<Void> release = holdCommits();
    CompletableFuture<Verdict> doomed = offer(left, 0, 9);
    var unused =
        data.database().write(sql -> sql.update("INSERT INTO heads (origin) VALUES (NULL)"));
    release.complete(null);

    assertThatThrownBy(doomed::get).hasCauseInstanceOf(StoreException.class);
    assertThat(store.latest(origin).get()).isEmpty();
    assertThat(offer(left, 0, 9).get()).isInstanceOf(Verdict.Cosigned.class);
  }

  @Test
  void remembersItsBranchAfterARestart() throws Exception {
    offer(left, 0, 6).get();
    data.close();
    use(DataFolder.open(folder, shared));

    assertThat(offer(right, 0, 9).get()).isEqualTo(new Verdict.WrongOldSize(6));
    assertThat(offer(left, 6, 9).get()).isInstanceOf(Verdict.Cosigned.class);
  }

  @Test
  void aCheckpointOfAnotherOriginUnderTheSameKeyIsNotThisLogs() throws Exception {
    Log log = head(TreeState.EMPTY).log();
    origin = "example.com/other";
    byte[] other = head(left.stateAt(3)).signed().toArray();

    assertThatThrownBy(() -> log.open(other))
        .hasMessageContaining("origin is \"example.com/other\"");
  }

  @Test
  void aDebtSurvivesARestartAndStopsACommitThatWasAlreadyChecked() throws Exception {
    offer(left, 0, 4).get();
    Attested forgotten = data.cosigner("w").cosign(head(left.stateAt(9)), NOW).get();
    Standing before = store.standing(origin).get();
    assertThat(witness.recall(Attested.by(head(left.stateAt(12))), false).get()).isFalse();

    assertThat(witness.recall(forgotten, false).get()).isTrue();

    assertThat(
            store
                .replace(
                    before,
                    CosignedHead.of(
                        data.cosigner("w").cosign(head(right.stateAt(6)), NOW).get(), NOW),
                    List.of())
                .get())
        .isFalse();
    data.close();
    use(DataFolder.open(folder, shared));
    assertThat(offer(right, 4, 12).get()).isEqualTo(new Verdict.WrongOldSize(9));
    assertThat(offer(right, 9, 12).get()).isInstanceOf(Verdict.Held.class);
    assertThat(offer(left, 9, 12).get()).isEqualTo(new Verdict.WrongOldSize(4));
    assertThat(offer(right, 4, 12).get()).isEqualTo(new Verdict.WrongOldSize(9));
    assertThat(offer(left, 4, 12).get()).isInstanceOf(Verdict.Cosigned.class);
    assertThat(witness.recall(forgotten, false).get()).isFalse();
  }
}
