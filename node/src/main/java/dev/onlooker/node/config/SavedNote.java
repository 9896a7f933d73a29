package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A signed note in a file that a person may have saved. Stray space after the signatures is
 * harmless. A change to the signed text is not, and is named as the cause.
 */
@Internal
public record SavedNote(String decoded) {
  private static final String DASH = "\u2014 ";

  /** The note, if the file's {@code content} is still encoded as a signed note must be. */
  public Note asSigned(byte[] content) throws MalformedException {
    requireUnconverted(content);
    int signatures = decoded.indexOf("\n\n" + DASH) + 2;
    if (signatures < 2 || decoded.substring(decoded.stripTrailing().length()).indexOf('\n') < 0) {
      return Note.parse(content);
    }
    return Note.parse(
        (decoded.substring(0, signatures) + tidy(decoded.substring(signatures))).getBytes(UTF_8));
  }

  public static void requireUnconverted(byte[] content) throws MalformedException {
    String raw = new String(content, ISO_8859_1);
    if (raw.contains("\0")) {
      throw changed("was saved as UTF-16");
    }
    if (raw.startsWith("\u00ef\u00bb\u00bf")) {
      throw changed("starts with a byte-order mark (BOM)");
    }
    if (raw.contains("\r")) {
      throw changed("has CRLF or CR line endings");
    }
  }

  /** Throws if the log's signature would verify, but for spaces and blank lines in its text. */
  public void blameStraySpace(List<NoteKey> keys) throws MalformedException {
    String tidied = tidy(decoded);
    String restored = tidied.replaceFirst("\n" + DASH, "\n\n" + DASH);
    if (!decoded.startsWith(restored.substring(0, restored.indexOf(DASH) + 1))
        && verifies(restored, keys)) {
      throw changed("has had spaces or blank lines added or removed");
    }
  }

  private static boolean verifies(String note, List<NoteKey> keys) {
    try {
      return !Note.parse(note.getBytes(UTF_8)).verify(keys).signatures().isEmpty();
    } catch (MalformedException | BadSignatureException e) {
      return false;
    }
  }

  private static String tidy(String text) {
    return text.lines()
        .map(String::strip)
        .filter(line -> !line.isEmpty())
        .map(line -> line + "\n")
        .collect(Collectors.joining());
  }

  private static MalformedException changed(String how) {
    return new MalformedException(
        "it "
            + how
            + ", but the signature covers the exact bytes; fetch it again without conversion, as"
            + " with curl -o");
  }
}
