package dev.onlooker.witness.merkle;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PrefixesTest {
  private final MemoryTree tree = new MemoryTree();

  PrefixesTest() {
    IntStream.range(0, 110).forEach(i -> tree.append(Hash.leaf(("" + i).getBytes(UTF_8))));
  }

  private Prefixes step(long from, long to) {
    return Prefixes.of(tree.stateAt(from), tree.consistencyProof(from, to), tree.stateAt(to))
        .orElseThrow();
  }

  @Test
  void aProofFixesTheOldSizeWithLowBitsClearedAndRoundedUp() {
    assertThat(step(100, 110).sizes()).containsExactly(64, 96, 100, 104, 110);
    assertThat(step(100, 105).sizes()).containsExactly(64, 96, 100, 104, 105);
    assertThat(step(8, 40).sizes()).containsExactly(8, 16, 32, 40);
    assertThat(step(7, 7).sizes()).containsExactly(7);
  }

  @Test
  void everyKnownRootAndItsProofAreTheTreesOwn() {
    for (long to = 1; to <= 70; to++) {
      for (long from = 1; from <= to; from++) {
        Prefixes known = step(from, to);
        for (long size : known.sizes()) {
          assertThat(known.at(size)).isEqualTo(tree.stateAt(size));
          assertThat(known.proofFrom(size)).isEqualTo(tree.consistencyProof(size, to));
        }
      }
    }
  }

  @Test
  void twoProofsJoinIntoTheTreesOwnOnlyWhereTheyMeet() {
    for (long to = 1; to <= 20; to++) {
      for (long middle = 1; middle <= to; middle++) {
        for (long from = 1; from <= middle; from++) {
          assertThat(step(from, middle).then(step(middle, to)).map(Prefixes::proof))
              .contains(tree.consistencyProof(from, to));
        }
      }
    }
    assertThat(step(3, 7).then(step(8, 20))).isEmpty();
  }

  @Test
  void theLargestTreesDoNotOverflow() {
    var huge = new UniformTree(Hash.leaf(new byte[0]));
    long from = Long.MAX_VALUE - 6;
    Prefixes known =
        Prefixes.of(
                huge.stateAt(from),
                huge.consistencyProof(from, Long.MAX_VALUE),
                huge.stateAt(Long.MAX_VALUE))
            .orElseThrow();

    for (long size : known.sizes()) {
      assertThat(known.at(size)).isEqualTo(huge.stateAt(size));
    }
  }

  @Test
  void aProofThatIsChangedCutOrFromTheEmptyTreeFixesNothing() {
    List<Hash> proof = tree.consistencyProof(100, 110);
    for (int i = 0; i < proof.size(); i++) {
      var changed = new ArrayList<>(proof);
      changed.set(i, Hash.EMPTY_TREE);
      assertThat(Prefixes.of(tree.stateAt(100), changed, tree.stateAt(110))).isEmpty();
      assertThat(Prefixes.of(tree.stateAt(100), proof.subList(0, i), tree.stateAt(110))).isEmpty();
    }
    assertThat(Prefixes.of(TreeState.EMPTY, List.of(), tree.stateAt(110))).isEmpty();
  }
}
