package dev.onlooker.witness.agtp;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** An AGTP head with its witnesses' COSE countersignatures. Parsing one verifies nothing. */
public final class CountersignedHead {
  private static final String STH = "sth";
  private static final String COUNTERSIGNATURES = "countersignatures";
  private static final String WITNESS = "witness";
  private static final String ORIGIN = "origin";
  private static final String WITNESSED_AT = "witnessed-at";

  /** What a witness attests: it saw this head, of that log, at that time. */
  public record Attestation(String origin, Instant time) {}

  private final Bytes sth;
  private final List<CoseSign1> countersignatures;

  private CountersignedHead(Bytes sth, List<CoseSign1> countersignatures) {
    this.sth = sth;
    this.countersignatures = countersignatures;
  }

  public static CountersignedHead parse(byte[] encoded) throws MalformedException {
    Fields fields = Fields.decode(encoded, "the countersigned head");
    List<?> items = fields.list(COUNTERSIGNATURES);
    if (items.size() > Limits.SIGNATURE_LINES) {
      throw new MalformedException(
          "the head is over the limit of " + Limits.SIGNATURE_LINES + " countersignatures");
    }
    var countersignatures = new ArrayList<CoseSign1>();
    for (Object item : items) {
      countersignatures.add(CoseSign1.from(item));
    }
    return new CountersignedHead(fields.bytes(STH), countersignatures);
  }

  /** One COSE_Sign1 over a head. Only a witness that has checked the head may call this. */
  public static Bytes countersign(
      Bytes sth, String origin, String witness, Signer key, Instant time) {
    int keyId = NoteKey.forWitness(witness, key.publicKey()).idUnder(witness);
    return CoseSign1.sign(
        Map.of(
            CoseSign1.KID,
            Bytes.of(ByteBuffer.allocate(Integer.BYTES).putInt(keyId).array()),
            WITNESS,
            witness,
            ORIGIN,
            origin,
            WITNESSED_AT,
            time.getEpochSecond()),
        sth,
        key);
  }

  /** Puts a head together with what {@link #countersign} made. */
  public static Bytes encode(Bytes sth, List<Bytes> countersignatures) {
    var messages = new ArrayList<Object>();
    for (Bytes countersignature : countersignatures) {
      try {
        messages.add(Cbor.decode(countersignature.toArray(), "a countersignature"));
      } catch (MalformedException e) {
        throw new IllegalArgumentException(e);
      }
    }
    return Bytes.of(Cbor.encode(Map.of(STH, sth, COUNTERSIGNATURES, messages)));
  }

  /** The log's exact bytes. */
  public Bytes sth() {
    return sth;
  }

  /** Finds and checks the countersignature of {@code witness}. */
  public Attestation verify(NoteKey witness) throws MalformedException, BadSignatureException {
    for (CoseSign1 message : countersignatures) {
      Fields headers = message.headers();
      if (message.payload().equals(sth)
          && message.isSignedBy(witness.publicKey())
          && witness.name().equals(Optional.of(headers.text(WITNESS)))) {
        long seconds = Math.min(headers.unsigned(WITNESSED_AT), Instant.MAX.getEpochSecond());
        return new Attestation(headers.text(ORIGIN), Instant.ofEpochSecond(seconds));
      }
    }
    throw new BadSignatureException("it has no valid countersignature by " + witness.label());
  }
}
