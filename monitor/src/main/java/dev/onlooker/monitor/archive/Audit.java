package dev.onlooker.monitor.archive;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The result of verifying an evidence package: what it has been shown to hold.
 *
 * @param signer the key, of those given, that signed its manifest
 * @param log with the keys that its heads were checked under
 * @param stamp the time-stamp on the manifest
 */
public record Audit(
    NoteKey signer,
    String witness,
    Log log,
    Instant from,
    Instant to,
    Instant createdAt,
    Optional<TimeStamp> stamp,
    Optional<Chain> chain,
    List<Case> alerts) {
  /**
   * Cosigned heads, each of which is proven to extend the one before.
   *
   * @param latestAnchor the largest head that has a time-stamp
   */
  public record Chain(
      long count, Point first, Point last, long anchors, Optional<Anchored> latestAnchor) {}

  /** A head, and when the witness says that it cosigned it. */
  public record Point(TreeState head, Instant cosignedAt) {}

  /** A head that existed by the time of a stamp, and so did every head before it. */
  public record Anchored(long size, TimeStamp stamp) {}

  /**
   * An alert with its verified steps.
   *
   * @param proven what its evidence proves
   */
  public record Case(ObjectNode alert, Optional<String> proven) {}
}
