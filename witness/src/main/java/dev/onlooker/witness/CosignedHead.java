package dev.onlooker.witness;

import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.time.Instant;
import java.util.List;

/**
 * A head with this witness's cosignatures: what the store keeps for each log.
 *
 * @param signed the log's bytes, as {@link Head#signed} gives them
 * @param cosignatures each a note's signature line or a COSE_Sign1, as the format has it
 */
public record CosignedHead(
    String origin,
    HeadFormat format,
    TreeState state,
    Bytes signed,
    List<Bytes> cosignatures,
    Instant cosignedAt) {
  public CosignedHead {
    cosignatures = List.copyOf(cosignatures);
  }

  static CosignedHead of(Attested attested, Instant time) {
    Head head = attested.head();
    return new CosignedHead(
        head.origin(),
        head.log().format(),
        head.state(),
        head.signed(),
        attested.cosignatures().stream().map(Cosignature::bytes).toList(),
        time);
  }

  /** The cosignatures end to end: for a checkpoint, the answer to {@code add-checkpoint}. */
  public byte[] joinedCosignatures() {
    return Bytes.concat(cosignatures);
  }

  /** The head and its cosignatures as one document, for anyone to verify. */
  public byte[] published() {
    return format.publish(signed, cosignatures);
  }
}
