package dev.onlooker.witness.merkle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ProvenTreeTest {
  private static final int SIZE = 40;

  private final MemoryTree whole = new MemoryTree();

  ProvenTreeTest() {
    LongStream.range(0, SIZE).mapToObj(ProvenTreeTest::leaf).forEach(whole::append);
  }

  private static Hash leaf(long index) {
    return Hash.leaf(new byte[] {(byte) index});
  }

  private static List<Subtree> leaves(long from, long to) {
    return LongStream.range(from, to).mapToObj(i -> new Subtree(i, i + 1, leaf(i))).toList();
  }

  private List<Subtree> proofFrom(long from, long size) {
    return Claims.ofConsistency(from, size, whole.consistencyProof(from, size));
  }

  @Test
  void aConsistencyProofAndTheLeavesAfterItGiveTheirInclusionProofs() {
    for (int size = 1; size <= SIZE; size++) {
      for (int from = 1; from < size; from++) {
        ProvenTree cut = new ProvenTree(whole.stateAt(size)).learn(proofFrom(from, size));
        assertThat(cut.isCutAt(from)).isEqualTo(!Proofs.omitsPrefixRoot(from));
        if (cut.isCutAt(from)) {
          ProvenTree tree = cut.learn(leaves(from, size)).forgettingBefore(from);
          assertThat(tree.parts(from, size)).isEqualTo(leaves(from, size));
          assertThat(tree.inclusionProof(from)).isEqualTo(whole.inclusionProof(from, size));
        }
      }
    }
  }

  @Test
  void theEdgeTilesGiveTheRoot() {
    for (int size = 2; size <= SIZE; size++) {
      var claims = new ArrayList<Subtree>();
      for (Tile tile : Claims.edgeTiles(2, size)) {
        claims.addAll(Claims.ofTile(tile, whole.tile(tile).orElseThrow()));
      }

      assertThat(new ProvenTree(whole.stateAt(size)).learn(claims).parts(0, size))
          .isEqualTo(claims);
    }
  }

  @Test
  void holdsOnlyTheTreesOwnHashesWhateverIsClaimed() {
    var random = new Random(1);
    for (int round = 0; round < 300; round++) {
      int size = 2 + random.nextInt(SIZE - 1);
      var tree = new ProvenTree(whole.stateAt(size));
      for (int step = 0; step < 4; step++) {
        int at = 1 + random.nextInt(size - 1);
        var claims = new ArrayList<>(random.nextBoolean() ? proofFrom(at, size) : leaves(at, size));
        int changed = random.nextInt(claims.size());
        Subtree old = claims.get(changed);
        switch (random.nextInt(5)) {
          case 0 -> claims.set(changed, new Subtree(old.start(), old.end(), leaf(old.end())));
          case 1 -> claims.set(changed, new Subtree(old.start(), old.end() + 1, old.root()));
          case 2 -> claims.remove(changed);
          default -> {}
        }
        tree = tree.learn(claims);
      }

      assertThat(tree.parts(0, size))
          .allMatch(
              part -> part.root().equals(whole.hash(new LeafRange(part.start(), part.end()))));
    }
  }

  @Test
  void aProofOrTileOfTheWrongLengthClaimsNothing() {
    assertThat(Claims.ofConsistency(3, 7, List.of(leaf(0)))).isEmpty();
    assertThat(Claims.ofInclusion(leaf(3), 3, 7, List.of())).isEmpty();
    assertThat(Claims.ofTile(new Tile(8, 0, 0, 2), new byte[63])).isEmpty();
  }

  @Test
  void forgetsWhatLiesBehindAndGivesNoProofOfIt() {
    ProvenTree tree = new ProvenTree(whole.stateAt(SIZE)).learn(leaves(0, SIZE));

    ProvenTree later = tree.forgettingBefore(33);

    assertThat(later.parts(0, 33)).hasSize(2);
    assertThatIllegalArgumentException().isThrownBy(() -> later.inclusionProof(5));
    assertThat(tree.inclusionProof(5)).isEqualTo(whole.inclusionProof(5, SIZE));
  }
}
