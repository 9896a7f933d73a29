package dev.onlooker.witness;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A head that its log has signed. Only {@link Log#open} makes one, after checking the signature,
 * and {@link Log#observe} for a log that signs none.
 */
public final class Head {
  private final Log log;
  private final TreeState state;
  private final @Nullable Instant time;
  private final Bytes signed;
  private final @Nullable String noteText;
  private final List<NoteKey> signers;

  Head(
      Log log,
      TreeState state,
      @Nullable Instant time,
      Bytes signed,
      @Nullable String noteText,
      List<NoteKey> signers) {
    this.signers = signers;
    this.log = log;
    this.state = state;
    this.time = time;
    this.signed = signed;
    this.noteText = noteText;
  }

  public Log log() {
    return log;
  }

  public String origin() {
    return log.origin();
  }

  public TreeState state() {
    return state;
  }

  public long size() {
    return state.size();
  }

  public Hash root() {
    return state.root();
  }

  /** When the log says that it signed, if its format says so. */
  public Optional<Instant> time() {
    return Optional.ofNullable(time);
  }

  /** The log's own bytes, less any signature lines by keys that the log is not known by. */
  public Bytes signed() {
    return signed;
  }

  /** Those of the log's keys that signed it. */
  public List<NoteKey> signers() {
    return signers;
  }

  /** Whether a signature covers the origin. If none does, only the key ties it to this log. */
  public boolean namesItsLog() {
    return log.format() == HeadFormat.CHECKPOINT && signers.stream().anyMatch(NoteKey::signsOrigin);
  }

  /** What a cosignature on this head covers. */
  Bytes cosignedBytes() {
    return noteText == null ? signed : Bytes.utf8(noteText);
  }

  String noteText() {
    return requireNonNull(noteText, "only a checkpoint has note text");
  }

  @Override
  public String toString() {
    return origin() + " at size " + size() + " with root " + root();
  }
}
