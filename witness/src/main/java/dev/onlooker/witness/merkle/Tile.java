package dev.onlooker.witness.merkle;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The address of a C2SP tlog-tiles tile: up to 256 hashes from every eighth row of a tree. */
public record Tile(int level, long index, int width) {
  static final int HEIGHT = 8;
  static final int FULL = 1 << HEIGHT;

  private static final Pattern PATH =
      Pattern.compile("tile/([0-7])/((?:x[0-9]{3}/){0,5}[0-9]{3})(?:\\.p/([1-9][0-9]{0,2}))?");

  public Tile {
    if (level < 0 || level > 7 || index < 0 || width < 1 || width > FULL) {
      throw new IllegalArgumentException("no such tile: " + level + "/" + index + "/" + width);
    }
  }

  /** The inverse of {@link #path()}. */
  public static Optional<Tile> parse(String path) {
    Matcher parts = PATH.matcher(path);
    if (!parts.matches()) {
      return Optional.empty();
    }
    int level = Integer.parseInt(parts.group(1));
    long index = Long.parseLong(parts.group(2).replaceAll("[x/]", ""));
    int width = parts.group(3) == null ? FULL : Math.min(Integer.parseInt(parts.group(3)), FULL);
    return Optional.of(new Tile(level, index, width)).filter(tile -> tile.path().equals(path));
  }

  /** The tile that holds a perfect subtree, in a tree of {@code treeSize} leaves. */
  static Tile holding(int height, long index, long treeSize) {
    int level = height / HEIGHT;
    long tileIndex = index >> (HEIGHT - height % HEIGHT);
    long hashesInRow = treeSize >> (level * HEIGHT);
    return new Tile(level, tileIndex, (int) Math.min(FULL, hashesInRow - tileIndex * FULL));
  }

  boolean existsAt(long treeSize) {
    long hashesInRow = treeSize >> (level * HEIGHT);
    return hashesInRow >= width && index <= (hashesInRow - width) / FULL;
  }

  public boolean isPartial() {
    return width < FULL;
  }

  /** The full tile that this one grows into. */
  public Tile full() {
    return new Tile(level, index, FULL);
  }

  /** The path under the log's prefix, such as {@code tile/0/x001/234.p/5}. */
  public String path() {
    return "tile/" + level + "/" + pathInLevel();
  }

  /** The index and width as a path, such as {@code x001/234.p/5}. */
  public String pathInLevel() {
    var path = new StringBuilder(String.format(Locale.ROOT, "%03d", index % 1000));
    for (long rest = index / 1000; rest > 0; rest /= 1000) {
      path.insert(0, String.format(Locale.ROOT, "x%03d/", rest % 1000));
    }
    return isPartial() ? path + ".p/" + width : path.toString();
  }
}
