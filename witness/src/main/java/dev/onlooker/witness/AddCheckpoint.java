package dev.onlooker.witness;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;

/** The body of a C2SP tlog-witness {@code add-checkpoint} request. */
public record AddCheckpoint(long oldSize, List<Hash> proof, Note checkpoint) {
  public AddCheckpoint {
    proof = List.copyOf(proof);
  }

  public static AddCheckpoint parse(byte[] body) throws MalformedException {
    ProofRequest request = ProofRequest.parse(body, "old SIZE", 1);
    return new AddCheckpoint(
        Text.size(request.header().get(0), "the old size"), request.proof(), request.note());
  }

  public byte[] encode() {
    return encode(oldSize, proof, checkpoint.bytes());
  }

  /** The same for a checkpoint that is already bytes. */
  public static byte[] encode(long oldSize, List<Hash> proof, Bytes checkpoint) {
    var header = new StringBuilder("old ").append(oldSize).append('\n');
    proof.forEach(hash -> header.append(hash.base64()).append('\n'));
    return Bytes.concat((header + "\n").getBytes(UTF_8), checkpoint.toArray());
  }
}
