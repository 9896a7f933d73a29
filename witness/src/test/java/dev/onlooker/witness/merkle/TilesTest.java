package dev.onlooker.witness.merkle;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.witness.wire.Bytes;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TilesTest {
  private static final MemoryTree THREE_LEVELS = new MemoryTree();

  static {
    for (int i = 0; i < 70_000; i++) {
      THREE_LEVELS.append(Hash.leaf(Integer.toString(i).getBytes(UTF_8)));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0, 0, 256, 0/000",
    "0, 1234067, 256, 0/x001/x234/067",
    "1, 1000, 17, 1/x001/000.p/17",
    "0, 36028797018963967, 255, 0/x036/x028/x797/x018/x963/967.p/255"
  })
  void spellsPathsAsTheSpecDoes(int level, long index, int width, String path) {
    assertThat(new Tile(8, level, index, width).path()).isEqualTo(path);
    assertThat(Tile.parse(8, path)).contains(new Tile(8, level, index, width));
  }

  @Test
  void choosesTheWidthsOfTheSpecsExample() {
    assertThat(TiledTree.tilesFor(8, 66_000, 70_000).stream().map(Tile::path))
        .containsExactlyInAnyOrder("0/257", "0/273.p/112", "1/001.p/17", "2/000.p/1");
  }

  @Property(tries = 300, seed = "1")
  void tilesGiveTheSameProofsAsTheWholeTree(
      @ForAll @IntRange(min = 1, max = 8) int height,
      @ForAll @IntRange(min = 1, max = 70_000) int a,
      @ForAll @IntRange(min = 1, max = 70_000) int b) {
    int from = Math.min(a, b);
    int size = Math.max(a, b);
    TiledTree tiled = tiled(height, from, size, tile -> THREE_LEVELS.tile(tile).orElseThrow());

    assertThat(tiled.stateAt(from)).isEqualTo(THREE_LEVELS.stateAt(from));
    assertThat(tiled.consistencyProof(from, size))
        .isEqualTo(THREE_LEVELS.consistencyProof(from, size));
  }

  @Property(tries = 300, seed = "3")
  void anEdgeStandsInForTheTilesOfEverythingBeforeIt(
      @ForAll @IntRange(min = 1, max = 8) int height,
      @ForAll @IntRange(min = 1, max = 60_000) int from,
      @ForAll @IntRange(min = 1, max = 10_000) int growth) {
    int size = from + growth;
    var edge = new Edge(THREE_LEVELS, from);
    var tiles = new HashMap<Tile, Bytes>();
    TiledTree.tilesBeyond(height, edge, size)
        .forEach(tile -> tiles.put(tile, Bytes.of(THREE_LEVELS.tile(tile).orElseThrow())));

    Tree tree = edge.extendedBy(new TiledTree(height, size, tiles));

    assertThat(tree.consistencyProof(from, size))
        .isEqualTo(THREE_LEVELS.consistencyProof(from, size));
    assertThat(new Edge(tree, size).extendedBy(new MemoryTree()).stateAt(size))
        .isEqualTo(THREE_LEVELS.stateAt(size));
  }

  /** A tree of equal leaves has one hash per row, so any size can be tiled. */
  @Property(tries = 100, seed = "2")
  void worksAtEveryDepthUpToTheLargestSize(
      @ForAll @LongRange(min = 1) long a, @ForAll @LongRange(min = 1) long b) {
    List<Hash> rows =
        Stream.iterate(Hash.leaf(new byte[0]), hash -> Hash.node(hash, hash)).limit(63).toList();
    LongFunction<TreeState> state =
        size ->
            new TreeState(
                size,
                IntStream.range(0, 63)
                    .filter(bit -> (size >> bit & 1) == 1)
                    .mapToObj(rows::get)
                    .reduce((right, left) -> Hash.node(left, right))
                    .orElseThrow());
    long from = Math.min(a, b);
    long size = Math.max(a, b);
    TiledTree tiled =
        tiled(
            8,
            from,
            size,
            tile ->
                Bytes.concat(
                    Collections.nCopies(tile.width(), rows.get(8 * tile.level()).toArray())
                        .toArray(byte[][]::new)));

    assertThat(
            Proofs.verifyConsistency(
                state.apply(from), state.apply(size), tiled.consistencyProof(from, size)))
        .isTrue();
  }

  private static TiledTree tiled(int height, long from, long size, Function<Tile, byte[]> content) {
    var tiles = new HashMap<Tile, Bytes>();
    for (Tile tile : TiledTree.tilesFor(height, from, size)) {
      assertThat(tile.existsAt(size)).isTrue();
      tiles.put(tile, Bytes.of(content.apply(tile)));
    }
    return new TiledTree(height, size, tiles);
  }
}
