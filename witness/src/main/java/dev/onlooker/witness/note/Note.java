package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A C2SP signed note. Parsing one checks its form, not its signatures. */
public record Note(String text, List<SignatureLine> signatures) {
  public Note {
    signatures = List.copyOf(signatures);
  }

  public static Note parse(byte[] bytes) throws MalformedException {
    String note = Text.utf8(bytes, "the note");
    if (note.startsWith("\uFEFF")) {
      throw new MalformedException("the note starts with a byte-order mark, which was not signed");
    }
    for (int i = 0; i < note.length(); i++) {
      char c = note.charAt(i);
      if (c < ' ' && c != '\n') {
        throw new MalformedException(
            c == '\r'
                ? "the note has CR line endings, but a signed note has LF only"
                : String.format("the note holds the control character U+%04X", (int) c));
      }
    }
    int blank = note.lastIndexOf("\n\n");
    if (blank < 0) {
      throw new MalformedException("the note has no blank line before its signatures");
    }
    if (blank + 2 == note.length()) {
      throw new MalformedException("the note has no signature after its last blank line");
    }
    if (!note.endsWith("\n")) {
      throw new MalformedException("the note's last line does not end with a newline");
    }
    List<String> lines = Text.lines(note.substring(blank + 2), Limits.SIGNATURE_LINES + 1);
    if (lines.size() > Limits.SIGNATURE_LINES) {
      throw new MalformedException(
          "the note is over the limit of " + Limits.SIGNATURE_LINES + " signature lines");
    }
    var signatures = new ArrayList<SignatureLine>();
    for (String line : lines) {
      signatures.add(SignatureLine.parse(line));
    }
    return new Note(note.substring(0, blank + 1), signatures);
  }

  /** Signs {@code text} as a log does. An ML-DSA-44 key signs in the form of a cosignature. */
  public static Note sign(String text, String name, Signer key) {
    if (key.publicKey().algorithm() == Algorithm.ML_DSA_44) {
      return new Note(text, List.of(Cosignatures.sign(text, name, key, Instant.now())));
    }
    int keyId = NoteKey.forLog(name, key.publicKey()).idUnder(name);
    var signature = Bytes.of(key.sign(text.getBytes(UTF_8)));
    return new Note(text, List.of(new SignatureLine(name, keyId, signature)));
  }

  /**
   * This note with only the signatures of {@code keys}, one for each, all verified.
   *
   * @throws BadSignatureException if there is none, or if a line that bears a key's name and ID is
   *     not that key's signature
   */
  public Note verify(List<NoteKey> keys) throws BadSignatureException {
    return signedBy(signers(keys));
  }

  /** This note with only the lines that {@link #signers} found. */
  public Note signedBy(Map<NoteKey, SignatureLine> signers) {
    return new Note(text, distinct(signers.values()));
  }

  /** Like {@link #verify}, but says which key made which line. */
  public Map<NoteKey, SignatureLine> signers(List<NoteKey> keys) throws BadSignatureException {
    var verified = new LinkedHashMap<NoteKey, SignatureLine>();
    for (SignatureLine line : distinct(signatures)) {
      for (NoteKey key : keys) {
        if (!key.isClaimedBy(text, line)) {
          continue;
        }
        if (key.verifies(text, line)) {
          verified.putIfAbsent(key, line);
        } else if (key.name().isPresent()) {
          // A key with no name cannot tell its own failed line from a stranger's with the same ID.
          throw new BadSignatureException("the signature of " + key.label() + " does not verify");
        }
      }
    }
    if (verified.isEmpty()) {
      throw new BadSignatureException(
          "no valid signature by "
              + keys.stream().map(NoteKey::label).distinct().collect(Collectors.joining(" or "))
              + "; the first signature is by "
              + signatures.stream()
                  .findFirst()
                  .map(line -> Text.quote(NoteKey.label(line.name(), line.keyId())))
                  .orElse("nobody"));
    }
    return verified;
  }

  private static List<SignatureLine> distinct(Collection<SignatureLine> lines) {
    return List.copyOf(lines.size() < 2 ? lines : new LinkedHashSet<>(lines));
  }

  public Bytes bytes() {
    var lines = new ArrayList<Bytes>(signatures.size());
    signatures.forEach(line -> lines.add(line.bytes()));
    return Bytes.join(text.getBytes(UTF_8), new byte[] {'\n'}, Bytes.concat(lines));
  }
}
