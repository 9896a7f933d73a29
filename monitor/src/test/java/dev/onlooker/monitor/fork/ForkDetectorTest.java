package dev.onlooker.monitor.fork;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ForkDetectorTest {
  /** A node's detector, with the branch that it is shown and the evidence that it finds. */
  private static final class Observer implements ForkDetector.Vantage, ForkDetector.Findings {
    final ForkDetector detector = new ForkDetector(this, this);
    final List<Evidence> found = new ArrayList<>();
    LogSource shown;
    Sighting stored;

    Observer(LogSource shown, Sighting stored) {
      this.shown = shown;
      this.stored = stored;
    }

    @Override
    public Future<Optional<Sighting>> ourHead(Log log) {
      return Future.succeededFuture(Optional.ofNullable(stored));
    }

    @Override
    public Optional<LogSource> source(Log log) {
      return Optional.ofNullable(shown);
    }

    @Override
    public boolean hasSplitView(Log log) {
      return !found.isEmpty();
    }

    @Override
    public void add(Evidence evidence) {
      found.add(evidence);
    }
  }

  private final Branch left = new Branch(HeadFormat.CHECKPOINT, "left", 4, 200);
  private final Branch right = new Branch(HeadFormat.CHECKPOINT, "right", 4, 200);

  @Property(tries = 600, seed = "4")
  void aForkAlwaysYieldsEvidenceAndAPrefixNeverDoes(
      @ForAll HeadFormat format,
      @ForAll @IntRange(max = 130) int common,
      @ForAll @IntRange(max = 260) int m,
      @ForAll @IntRange(max = 260) int n)
      throws Exception {
    var one = new Branch(format, "one", common, m);
    var two = new Branch(format, "two", common, n);
    var first = new Observer(one, one.at(m));
    var second = new Observer(two, two.at(n));

    first.detector.sighted(two.at(n));
    second.detector.sighted(one.at(m));
    first.detector.polled(one.log);
    second.detector.polled(two.log);

    List<Evidence> found = Stream.concat(first.found.stream(), second.found.stream()).toList();
    assertThat(!found.isEmpty()).isEqualTo(Math.min(m, n) > common);
    for (Evidence evidence : found) {
      Evidence verified = EvidenceFile.verify(EvidenceFile.write(evidence), Branch.KEYS);
      assertThat(verified.smaller().size()).isEqualTo(Math.min(m, n));
      assertThat(verified.larger().size()).isEqualTo(Math.max(m, n));
    }
  }

  @Property(tries = 300, seed = "5")
  void proofsFromAnotherTreeCannotFrameAnHonestLog(
      @ForAll @IntRange(max = 200) int m, @ForAll @IntRange(min = 1, max = 200) int n) {
    var observer = new Observer(right, left.at(n));

    observer.detector.sighted(left.at(m));
    observer.detector.refused(
        left.at(Math.max(m, n)), n, right.tree.consistencyProof(n, Math.max(m, n)));
    observer.detector.polled(left.log);

    assertThat(observer.found).isEmpty();
  }

  @Test
  void aHeadAheadOfOursIsCheckedAgainOnceWeOvertakeIt() {
    var observer = new Observer(right, left.at(3));
    observer.detector.sighted(right.at(9));
    observer.detector.polled(left.log);
    assertThat(observer.found).isEmpty();

    observer.shown = left;
    observer.detector.cosigned(left.at(12));

    assertThat(observer.found).hasSize(1);
  }

  @Test
  void aLogThatShrinksOntoAnotherBranchIsCaughtByAnEarlierHead() {
    var observer = new Observer(new Branch(HeadFormat.CHECKPOINT, "right", 4, 9), null);
    observer.detector.cosigned(left.at(6));
    observer.detector.cosigned(left.at(20));

    observer.detector.sighted(right.at(9));

    assertThat(observer.found.get(0).smaller().size()).isEqualTo(6);
  }

  @Test
  void aPushOnlyLogIsComparedAtEqualSizesOnly() {
    var observer = new Observer(null, null);
    observer.detector.cosigned(left.at(6));
    observer.detector.cosigned(left.at(9));

    observer.detector.sighted(right.at(7));
    observer.detector.sighted(right.at(12));
    assertThat(observer.found).isEmpty();

    observer.detector.sighted(right.at(6));
    assertThat(observer.found).hasSize(1);
  }

  @Test
  void aPushedProofOfAnotherBranchIsEvidenceByItself() {
    var observer = new Observer(null, left.at(6));

    observer.detector.refused(right.at(9), 6, right.tree.consistencyProof(6, 9));

    assertThat(observer.found).hasSize(1);
  }

  @Test
  void aStaleHeadIsAskedAboutOnceAndAnUnprovableOneEverLessOften() {
    var observer = new Observer(left, left.at(20));
    for (int poll = 0; poll < 50; poll++) {
      observer.detector.sighted(left.at(11));
      observer.detector.polled(left.log);
    }
    assertThat(left.questions).isEqualTo(1);

    observer.detector.sighted(right.at(30));
    IntStream.range(0, 50).forEach(poll -> observer.detector.polled(left.log));

    assertThat(left.questions).isBetween(5, 12);
    assertThat(observer.found).isEmpty();
  }

  @Test
  void oneObserversFloodDoesNotPushOutWhatAnotherSaw() {
    var observer = new Observer(null, left.at(5));
    observer.detector.sighted(left.at(6, "noisy"));
    observer.detector.sighted(right.at(199, "quiet"));
    IntStream.range(7, 190).forEach(size -> observer.detector.sighted(left.at(size, "noisy")));
    assertThat(observer.detector.unsettled(left.log, 1000))
        .extracting(Head::size)
        .containsExactly(189L, 188L, 199L);

    observer.detector.cosigned(left.at(199));

    assertThat(observer.found).hasSize(1);
  }

  @Test
  void aHeadIsUnprovenOnlyOnceTheLogHasTwiceFailedToLinkIt() {
    var node = new Observer(new Branch(HeadFormat.CHECKPOINT, "left", 4, 9), left.at(9));

    node.detector.sighted(left.at(12));
    assertThat(node.detector.oldestUnproven(left.log)).isEmpty();
    node.detector.polled(left.log);
    assertThat(node.detector.oldestUnproven(left.log)).isEmpty();
    node.detector.polled(left.log);
    assertThat(node.detector.oldestUnproven(left.log)).map(Sighting::size).contains(12L);
  }
}
