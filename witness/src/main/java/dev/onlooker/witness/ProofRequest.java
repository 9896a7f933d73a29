package dev.onlooker.witness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The shape of every C2SP tlog-witness request: some lines, a proof, a blank line and a note. */
record ProofRequest(List<String> header, List<Hash> proof, Note note) {
  /** {@code usage} is the first line's form, whose first word the body must start with. */
  static ProofRequest parse(byte[] body, String usage, int headerLines) throws MalformedException {
    // One character for each byte, so that an index here is an index into the body.
    String raw = new String(body, ISO_8859_1);
    String keyword = usage.substring(0, usage.indexOf(' ') + 1);
    if (!raw.startsWith(keyword)) {
      throw new MalformedException(
          "the request must start with \"" + usage + "\", in UTF-8 with no BOM");
    }
    int blank = raw.indexOf("\n\n");
    if (blank < 0) {
      throw new MalformedException(
          raw.contains("\r\n")
              ? "the request has CRLF line endings; the protocol and the signature need LF"
              : "the request has no blank line before its checkpoint");
    }
    var header = new ArrayList<String>(headerLines);
    var proof = new ArrayList<Hash>(Limits.PROOF_LINES);
    for (int start = keyword.length(); start <= blank; ) {
      int end = raw.indexOf('\n', start);
      if (header.size() < headerLines) {
        header.add(raw.substring(start, end));
      } else if (proof.size() < Limits.PROOF_LINES) {
        proof.add(Hash.fromBase64(Arrays.copyOfRange(body, start, end), "a proof line"));
      } else {
        throw new MalformedException(
            "the proof is over the limit of " + Limits.PROOF_LINES + " lines");
      }
      start = end + 1;
    }
    if (header.size() < headerLines) {
      throw new MalformedException("the request lacks a line before its proof");
    }
    return new ProofRequest(
        header, proof, Note.parse(Arrays.copyOfRange(body, blank + 2, body.length)));
  }
}
