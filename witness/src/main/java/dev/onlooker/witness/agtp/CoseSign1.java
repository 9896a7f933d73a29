package dev.onlooker.witness.agtp;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** A COSE_Sign1 message (RFC 9052) with its payload attached. Unprotected headers are ignored. */
record CoseSign1(Bytes protectedBytes, CborFields headers, Bytes payload, Bytes signature) {
  static final long ALG = 1;
  static final long CONTENT_TYPE = 3;
  static final long KID = 4;

  private static final long CRIT = 2;
  private static final int TAG = 18;
  private static final Map<Algorithm, Long> ALGORITHM_IDS =
      Map.of(
          Algorithm.ED25519, -8L, Algorithm.P256, -7L, Algorithm.P384, -35L, Algorithm.P521, -36L);

  /** Takes a decoded message, with or without its tag. */
  static CoseSign1 from(Object decoded) throws MalformedException {
    Object body =
        decoded instanceof Cbor.Tagged tagged && tagged.tag() == TAG ? tagged.value() : decoded;
    if (!(body instanceof List<?> parts
        && parts.size() == 4
        && parts.get(0) instanceof Bytes protectedBytes
        && parts.get(1) instanceof Map
        && parts.get(2) instanceof Bytes payload
        && parts.get(3) instanceof Bytes signature)) {
      throw new MalformedException("expected a CBOR map or a COSE_Sign1 with its payload");
    }
    CborFields headers = CborFields.decode(protectedBytes.toArray(), "the COSE protected header");
    if (headers.has(CRIT)) {
      throw new MalformedException(
          "the COSE message has critical headers, which are not supported");
    }
    return new CoseSign1(protectedBytes, headers, payload, signature);
  }

  static CoseSign1 decode(byte[] encoded, String what) throws MalformedException {
    Object decoded = Cbor.decode(encoded, what);
    if (decoded instanceof Map) {
      throw new MalformedException(what + " is a CBOR map, not a COSE_Sign1");
    }
    return from(decoded);
  }

  /** A tagged message, signed with EdDSA; {@code alg} is added to the headers. */
  static Bytes sign(Map<Object, Object> headers, Bytes payload, Signer key) {
    var all = new HashMap<>(headers);
    all.put(ALG, ALGORITHM_IDS.get(Algorithm.ED25519));
    var protectedBytes = Bytes.of(Cbor.encode(all));
    var signature = Bytes.of(key.sign(toBeSigned(protectedBytes, payload)));
    return encode(protectedBytes, payload, signature);
  }

  /** The tagged message, with no unprotected headers. */
  Bytes encode() {
    return encode(protectedBytes, payload, signature);
  }

  private static Bytes encode(Bytes protectedBytes, Bytes payload, Bytes signature) {
    return Bytes.of(
        Cbor.encode(new Cbor.Tagged(TAG, List.of(protectedBytes, Map.of(), payload, signature))));
  }

  boolean isSignedBy(PublicKey key) throws MalformedException {
    return Objects.equals(ALGORITHM_IDS.get(key.algorithm()), headers.integer(ALG))
        && key.verify(toBeSigned(protectedBytes, payload), signature.toArray());
  }

  /** Checks the headers that every statement and receipt must protect. */
  void requireProfile(String contentType, String what) throws MalformedException {
    if (!ALGORITHM_IDS.containsValue(headers.integer(ALG))) {
      throw new MalformedException(what + "'s algorithm is not ES256, ES384, ES512 or EdDSA");
    }
    if (!headers.has(KID)) {
      throw new MalformedException(what + " has no key identifier (kid)");
    }
    if (!headers.find(CONTENT_TYPE).equals(Optional.of(contentType))) {
      throw new MalformedException(what + "'s content type is not " + contentType);
    }
  }

  void requireSignedBy(List<PublicKey> keys, String what)
      throws MalformedException, BadSignatureException {
    for (PublicKey key : keys) {
      if (isSignedBy(key)) {
        return;
      }
    }
    throw new BadSignatureException(what + "'s signature does not verify under the log's key");
  }

  private static byte[] toBeSigned(Bytes protectedBytes, Bytes payload) {
    return Cbor.encode(List.of("Signature1", protectedBytes, Bytes.utf8(""), payload));
  }
}
