package dev.onlooker.witness.agtp;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Map;

/** An AGTP log's request for a countersignature. */
public record SthRequest(long oldSize, List<Hash> proof, Bytes sth) {
  private static final String OLD_SIZE = "old-size";

  public SthRequest {
    proof = List.copyOf(proof);
  }

  public static SthRequest parse(byte[] body) throws MalformedException {
    CborFields fields = CborFields.decode(body, "the request");
    List<?> path = fields.list(AgtpProofs.CONSISTENCY);
    if (path.size() > Limits.PROOF_LINES) {
      throw new MalformedException(
          "the proof is over the limit of " + Limits.PROOF_LINES + " hashes");
    }
    return new SthRequest(fields.unsigned(OLD_SIZE), AgtpProofs.hashes(path), fields.bytes("sth"));
  }

  public byte[] encode() {
    return Cbor.encode(
        Map.of(
            OLD_SIZE, oldSize, AgtpProofs.CONSISTENCY, AgtpProofs.byteStrings(proof), "sth", sth));
  }
}
