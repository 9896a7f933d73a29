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
  private static final int MAX_CANDIDATES = 4;
  private static final String STH = "sth";
  private static final String COUNTERSIGNATURES = "countersignatures";
  private static final String WITNESS = "witness";
  private static final String ORIGIN = "origin";
  private static final String WITNESSED_AT = "witnessed-at";

  /** What a witness attests: it saw this head, of that log, at that time. */
  public record Attestation(String origin, Instant time, Bytes bytes) {}

  private final Bytes sth;
  private final List<CoseSign1> countersignatures;

  private CountersignedHead(Bytes sth, List<CoseSign1> countersignatures) {
    this.sth = sth;
    this.countersignatures = countersignatures;
  }

  public static CountersignedHead parse(byte[] encoded) throws MalformedException {
    CborFields fields = CborFields.decode(encoded, "the countersigned head");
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

    return CoseSign1.sign(
        Map.of(
            CoseSign1.KID,
            kid(NoteKey.forWitness(witness, key.publicKey()), witness),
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
  public Attestation verify(NoteKey witness) throws BadSignatureException {
    return find(witness)
        .orElseThrow(
            () ->
                new BadSignatureException(
                    "it has no valid countersignature by " + witness.label()));
  }

  /** The same, but empty if there is none. Messages that fail are passed over, up to a few. */
  public Optional<Attestation> find(NoteKey witness) {
    int candidates = 0;
    for (CoseSign1 message : countersignatures) {
      try {
        CborFields headers = message.headers();
        String name = headers.text(WITNESS);
        if (witness.name().orElse(name).equals(name)
            && message.payload().equals(sth)
            && headers.bytes(CoseSign1.KID).equals(kid(witness, name))
            && candidates++ < MAX_CANDIDATES
            && message.isSignedBy(witness.publicKey())) {
          long seconds = Math.min(headers.unsigned(WITNESSED_AT), Instant.MAX.getEpochSecond());
          return Optional.of(
              new Attestation(
                  headers.text(ORIGIN), Instant.ofEpochSecond(seconds), message.encode()));
        }
      } catch (MalformedException notOfThisProfile) {
        // A stranger's message need not follow our profile.
      }
    }
    return Optional.empty();
  }

  /** The log that the first countersignature names. Nothing about it is verified. */
  public Optional<String> claimedOrigin() throws MalformedException {
    return countersignatures.isEmpty()
        ? Optional.empty()
        : Optional.of(countersignatures.get(0).headers().text(ORIGIN));
  }

  /** Whether these bytes are meant as a countersigned head, and not a bare one. */
  public static boolean isOne(byte[] encoded) throws MalformedException {
    return Cbor.decode(encoded, "the AGTP head") instanceof Map<?, ?> map && map.containsKey(STH);
  }

  private static Bytes kid(NoteKey witness, String name) {
    return Bytes.of(ByteBuffer.allocate(Integer.BYTES).putInt(witness.idUnder(name)).array());
  }
}
