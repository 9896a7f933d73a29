package dev.onlooker.witness.merkle;

/**
 * The leaves from {@code start} up to {@code end}, as a tree of their own (draft-ietf-plants-
 * merkle-tree-certs, section 4).
 */
public record Subtree(long start, long end, Hash root) {
  /** Whether it could be a node of some tree: it starts at a multiple of its width, rounded up. */
  public boolean isAligned() {
    if (start < 0 || start > end) {
      return false;
    }
    int height = end - start <= 1 ? 0 : Long.SIZE - Long.numberOfLeadingZeros(end - start - 1);
    return Long.numberOfTrailingZeros(start) >= height;
  }
}
