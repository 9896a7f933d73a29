package dev.onlooker.monitor.entries.source;

import dev.onlooker.monitor.source.SourceType;
import java.util.Optional;

/** What a log's entries are. */
public enum EntryFormat {
  /** RFC 6962's MerkleTreeLeaf. */
  CT,
  /** The JSON body of a Rekor v1 entry. */
  REKOR,
  SIGSUM,
  /** Lines of go.sum. */
  SUMDB,
  /** Whatever a tiled log holds. Rekor v2 is one, and its entries say so. */
  ANY;

  /** Empty for a kind of log whose entries cannot be read. */
  public static Optional<EntryFormat> of(SourceType type) {
    return switch (type) {
      case STATIC_CT, RFC6962 -> Optional.of(CT);
      case REKOR_V1 -> Optional.of(REKOR);
      case SIGSUM -> Optional.of(SIGSUM);
      case SUMDB -> Optional.of(SUMDB);
      case TILES -> Optional.of(ANY);
      case SERVERLESS, PIXEL, AGTP -> Optional.empty();
    };
  }
}
