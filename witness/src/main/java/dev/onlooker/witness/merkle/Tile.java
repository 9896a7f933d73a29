package dev.onlooker.witness.merkle;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The address of a tile: up to 2^{@code height} hashes from every {@code height}th row of a tree.
 * C2SP tlog-tiles fixes the height at 8.
 */
public record Tile(int height, int level, long index, int width) {
  public static final int STANDARD_HEIGHT = 8;

  private static final Pattern PATH =
      Pattern.compile("([0-9]{1,2})/((?:x[0-9]{3}/){0,5}[0-9]{3})(?:\\.p/([1-9][0-9]{0,2}))?");

  public Tile {
    if (height < 1
        || height > STANDARD_HEIGHT
        || level < 0
        || level * height > 62
        || index < 0
        || width < 1
        || width > 1 << height) {
      throw new IllegalArgumentException("no such tile: " + level + "/" + index + "/" + width);
    }
  }

  /** The inverse of {@link #path()}. */
  public static Optional<Tile> parse(int height, String path) {
    Matcher parts = PATH.matcher(path);
    if (!parts.matches() || Integer.parseInt(parts.group(1)) * height > 62) {
      return Optional.empty();
    }
    long index = Long.parseLong(parts.group(2).replaceAll("[x/]", ""));
    int width =
        Math.min(
            1 << height,
            parts.group(3) == null ? Integer.MAX_VALUE : Integer.parseInt(parts.group(3)));
    return Optional.of(new Tile(height, Integer.parseInt(parts.group(1)), index, width))
        .filter(tile -> tile.path().equals(path));
  }

  /** The tile that holds the {@code index}th subtree of a row, in a tree of {@code treeSize}. */
  static Tile holding(int height, int row, long index, long treeSize) {
    int level = row / height;
    long tileIndex = index >> (height - row % height);
    long hashesInRow = treeSize >> (level * height);
    return new Tile(
        height, level, tileIndex, (int) Math.min(1 << height, hashesInRow - (tileIndex << height)));
  }

  boolean existsAt(long treeSize) {
    long hashesInRow = treeSize >> (level * height);
    return hashesInRow >= width && index <= (hashesInRow - width) >> height;
  }

  /** The position in its row of the tile's first hash. */
  public long first() {
    return index << height;
  }

  public boolean isPartial() {
    return width < 1 << height;
  }

  /** The full tile that this one grows into. */
  public Tile full() {
    return new Tile(height, level, index, 1 << height);
  }

  /** The level, index and width as a path, such as {@code 0/x001/234.p/5}. */
  public String path() {
    var path = new StringBuilder(threeDigits(index));
    for (long rest = index / 1000; rest > 0; rest /= 1000) {
      path.insert(0, "x" + threeDigits(rest) + "/");
    }
    return level + "/" + path + (isPartial() ? ".p/" + width : "");
  }

  private static String threeDigits(long number) {
    return Long.toString(1000 + number % 1000).substring(1);
  }
}
