package dev.onlooker.witness.agtp;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Consistency and inclusion proofs as an AGTP log serves them. */
public final class AgtpProofs {
  static final String CONSISTENCY = "consistency-path";
  static final String AUDIT = "audit-path";

  private AgtpProofs() {}

  /** Reads either kind: a bare array of hashes, or a map that holds one. */
  public static List<Hash> decode(byte[] encoded) throws MalformedException {
    Object decoded = Cbor.decode(encoded, "the proof");
    if (decoded instanceof List<?> bare) {
      return hashes(bare);
    }
    var fields = new CborFields(decoded, "the proof");
    for (String key : List.of(CONSISTENCY, AUDIT, "inclusion-path")) {
      if (fields.has(key)) {
        return hashes(fields.list(key));
      }
    }
    throw new MalformedException("the proof has neither " + CONSISTENCY + " nor " + AUDIT);
  }

  public static byte[] encodeConsistency(List<Hash> proof) {
    return Cbor.encode(Map.of(CONSISTENCY, byteStrings(proof)));
  }

  public static byte[] encodeInclusion(List<Hash> proof) {
    return Cbor.encode(Map.of(AUDIT, byteStrings(proof)));
  }

  static List<Bytes> byteStrings(List<Hash> proof) {
    return proof.stream().map(hash -> Bytes.of(hash.toArray())).toList();
  }

  static List<Hash> hashes(List<?> items) throws MalformedException {
    var proof = new ArrayList<Hash>();
    for (Object item : items) {
      if (!(item instanceof Bytes bytes)) {
        throw new MalformedException("the proof holds something other than byte strings");
      }
      proof.add(Hash.of(bytes, "a hash in the proof"));
    }
    return List.copyOf(proof);
  }
}
