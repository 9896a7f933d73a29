package dev.onlooker.node.logs;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads a CT log's head that bears another origin than ours. The signature names no origin, so a
 * log whose URL has moved goes by two, and its heads must be compared all the same.
 */
@Internal
public final class CtAliases {
  /** A head as its log would have signed it under our origin. It is not yet verified. */
  public record Renamed(Log log, Bytes signed) {}

  private CtAliases() {}

  /** Empty unless it claims the CT key of one of these logs. */
  public static Optional<Renamed> find(byte[] signed, List<Log> logs) {
    try {
      Note note = Note.parse(signed);
      Checkpoint head = Checkpoint.parse(note);
      return note.signatures().stream()
          .filter(line -> CtSignatures.mayBeOne(line, head.origin()))
          .findFirst()
          .flatMap(
              line -> logs.stream().flatMap(log -> under(log, head.state(), line)).findFirst());
    } catch (MalformedException notACheckpoint) {
      return Optional.empty();
    }
  }

  private static Stream<Renamed> under(Log log, TreeState state, SignatureLine line) {
    return log.keys().stream()
        .flatMap(key -> CtSignatures.renamed(state, line, key, log.origin()).stream())
        .map(note -> new Renamed(log, note.bytes()));
  }
}
