package dev.onlooker.witness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The body of a C2SP tlog-witness {@code add-checkpoint} request. */
public record AddCheckpoint(long oldSize, List<Hash> proof, Note checkpoint) {
  private static final String OLD = "old ";

  public AddCheckpoint {
    proof = List.copyOf(proof);
  }

  public static AddCheckpoint parse(byte[] body) throws MalformedException {
    // One character for each byte, so that an index here is an index into the body.
    String raw = new String(body, ISO_8859_1);
    if (!raw.startsWith(OLD)) {
      throw new MalformedException(
          "the request must start with \"old SIZE\", in UTF-8 with no BOM");
    }
    int blank = raw.indexOf("\n\n");
    if (blank < 0) {
      throw new MalformedException(
          raw.contains("\r\n")
              ? "the request has CRLF line endings; the protocol and the signature need LF"
              : "the request has no blank line before its checkpoint");
    }
    String[] lines = raw.substring(OLD.length(), blank).split("\n", Limits.PROOF_LINES + 2);
    if (lines.length > Limits.PROOF_LINES + 1) {
      throw new MalformedException(
          "the proof is over the limit of " + Limits.PROOF_LINES + " lines");
    }
    long oldSize = Text.size(lines[0], "the old size");
    var proof = new ArrayList<Hash>();
    for (int i = 1; i < lines.length; i++) {
      proof.add(Hash.fromBase64(lines[i], "a proof line"));
    }
    return new AddCheckpoint(
        oldSize, proof, Note.parse(Arrays.copyOfRange(body, blank + 2, body.length)));
  }

  public byte[] encode() {
    var header = new StringBuilder(OLD).append(oldSize).append('\n');
    proof.forEach(hash -> header.append(hash.base64()).append('\n'));
    return Bytes.concat((header + "\n").getBytes(UTF_8), checkpoint.bytes().toArray());
  }
}
