package dev.onlooker.monitor.entries.source;

/** One entry, as a log served it. Its arrays are shared, not copied, and nobody may change them. */
public final class Entry {
  private static final byte[] NONE = {};
  private static final long OVERHEAD = 64;

  private final long index;
  private final byte[] leaf;
  private final byte[] precertificate;

  public Entry(long index, byte[] leaf) {
    this(index, leaf, NONE);
  }

  public Entry(long index, byte[] leaf, byte[] precertificate) {
    this.index = index;
    this.leaf = leaf;
    this.precertificate = precertificate;
  }

  public long index() {
    return index;
  }

  /** The bytes that the log hashes. For CT that is the whole MerkleTreeLeaf. */
  public byte[] leaf() {
    return leaf;
  }

  /** What a CT log serves beside a precertificate's entry, or nothing. No hash covers it. */
  public byte[] precertificate() {
    return precertificate;
  }

  /** About how much memory it holds. */
  public long bytes() {
    return OVERHEAD + leaf.length + precertificate.length;
  }
}
