package dev.onlooker.witness.merkle;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompactTreesTest {
  private static Hash leaf(long index) {
    return Hash.leaf(Long.toString(index).getBytes(UTF_8));
  }

  @Test
  void aFrontierGivesTheRootAndAnyOneProofAtEverySize() {
    var whole = new MemoryTree();
    LongStream.range(0, 40).mapToObj(CompactTreesTest::leaf).forEach(whole::append);
    for (long index = 0; index < 40; index++) {
      var frontier = new Frontier(index);
      for (long size = 1; size <= 40; size++) {
        frontier.append(leaf(size - 1));
        assertThat(frontier.state()).isEqualTo(whole.stateAt(size));
        if (index < size) {
          assertThat(frontier.inclusionProof(index, size))
              .isEqualTo(whole.inclusionProof(index, size));
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 255", "255, 256", "256, 257", "3, 1100", "512, 1024", "700, 1100"})
  void aTreeInBlocksGivesTheSameProofs(long from, long to) {
    var whole = new MemoryTree();
    LongStream.range(0, to).mapToObj(CompactTreesTest::leaf).forEach(whole::append);
    LongFunction<List<Hash>> block =
        number ->
            LongStream.range(number * 256, Math.min(to, number * 256 + 256))
                .mapToObj(CompactTreesTest::leaf)
                .toList();
    var tree =
        new BlockTree(
            LongStream.range(0, to / 256).mapToObj(block).map(BlockTree::rootOf).toList(), block);
    assertThat(tree.stateAt(to)).isEqualTo(whole.stateAt(to));
    assertThat(tree.consistencyProof(from, to)).isEqualTo(whole.consistencyProof(from, to));
  }
}
