package dev.onlooker.witness;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Subtree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;

/** The body of a C2SP tlog-witness {@code sign-subtree} request. */
public record SignSubtree(Subtree subtree, List<Hash> proof, Note checkpoint) {
  public SignSubtree {
    proof = List.copyOf(proof);
  }

  public static SignSubtree parse(byte[] body) throws MalformedException {
    ProofRequest request = ProofRequest.parse(body, "subtree START END", 2);
    String[] range = request.header().get(0).split(" ", 2);
    var subtree =
        new Subtree(
            Text.size(range[0], "the subtree's start"),
            Text.size(range.length < 2 ? "" : range[1], "the subtree's end"),
            Hash.fromBase64(request.header().get(1), "the subtree's hash"));
    if (subtree.start() == subtree.end() || !subtree.isAligned()) {
      throw new MalformedException(
          "[" + subtree.start() + ", " + subtree.end() + ") is not a subtree");
    }
    if (subtree.end() > Checkpoint.parse(request.note()).state().size()) {
      throw new MalformedException("the subtree ends beyond the checkpoint");
    }
    return new SignSubtree(subtree, request.proof(), request.note());
  }
}
