package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.cbor.databind.CBORMapper;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.crypto.Blake3;
import dev.onlooker.witness.crypto.MlDsa65;
import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * IDProva: receipts chained by BLAKE3, as the text has them, with hybrid signatures, and as the
 * software does.
 */
final class IdProva implements TrailFormat {
  private static final int CLASSICAL_BYTES = 64;

  private final Walk walk;
  private final Chains<Object> chains;

  IdProva(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
  }

  @Override
  public void take(ObjectNode receipt) {
    walk.record(receipt);
    boolean software = receipt.has("dat");
    byte[] signed =
        software
            ? Canonical.UNSORTED.of(inSoftwareOrder(receipt))
            : Canonical.JCS.of(receipt, "signature");
    String agent = Values.text(receipt, "agent");
    String link = Values.text(receipt.path("chain"), "previousHash");
    boolean first =
        link.equals(software ? "genesis" : blake3(("GENESIS:" + agent).getBytes(UTF_8)));
    Signatures.Check check = walk.signatures.of(classicalHalf(receipt, signed));
    (first ? check : check.asserting(link, blake3(signed))).over(signed);
    chains
        .link(software ? "" : agent, "previousHash", link, first, blake3(signed))
        .count("sequenceNumber", Values.number(receipt.path("chain"), "sequenceNumber"), 0);
  }

  private static String blake3(byte[] bytes) {
    return "blake3:" + HexFormat.of().formatHex(Blake3.of(bytes));
  }

  /** The software hashes its own structures, field by field, and leaves out what is not set. */
  private static ObjectNode inSoftwareOrder(ObjectNode receipt) {
    ObjectNode ordered =
        setOf(receipt, "id timestamp agent dat kind action context chain")
            .put("timestamp", Values.time(receipt, "timestamp").toInstant().toString());
    Map.of(
            "kind",
            "type prevHash count",
            "action",
            "type server tool inputHash outputHash status durationMs",
            "context",
            "sessionId parentReceiptId requestId",
            "chain",
            "previousHash sequenceNumber")
        .forEach(
            (part, keys) -> {
              if (ordered.has(part)) {
                ordered.set(part, setOf(ordered.path(part), keys));
              }
            });
    return ordered;
  }

  private static ObjectNode setOf(JsonNode value, String keys) {
    return Values.pick(value, keys).removeNulls();
  }

  /**
   * The algorithm's name is not signed, so it is the user's keys that say whether both halves are
   * needed.
   */
  private byte[] classicalHalf(ObjectNode receipt, byte[] signed) {
    JsonNode field = receipt.path("signature");
    String text =
        field.isObject() ? Values.text(field, "value") : Values.text(receipt, "signature");
    byte[] both =
        field.isObject() && text.matches("z[1-9A-HJ-NP-Za-km-z]+")
            ? Values.base58(text.substring(1), "the signature")
            : Values.bytes(text, "the signature");
    if (both.length > CLASSICAL_BYTES + MlDsa65.SIGNATURE_BYTES) {
      both = fromCbor(both);
    }
    byte[] second = Arrays.copyOfRange(both, Math.min(both.length, CLASSICAL_BYTES), both.length);
    List<MlDsa65> keys = walk.rules().keys().postQuantum();
    if (keys.isEmpty() && second.length > 0) {
      walk.caveat("The ML-DSA-65 half of its signatures, for want of that key.");
    } else if (!keys.isEmpty()
        && walk.records() > walk.rules().knownRecords()
        && keys.stream().noneMatch(key -> key.verify(signed, second))) {
      throw new Broken("its ML-DSA-65 signature is missing, or does not verify");
    }
    return Arrays.copyOf(both, CLASSICAL_BYTES);
  }

  private static byte[] fromCbor(byte[] encoded) {
    try {
      JsonNode halves = new CBORMapper().readTree(encoded);
      if (halves.path("ed25519").isBinary() && halves.path("mldsa65").isBinary()) {
        return Bytes.concat(
            halves.path("ed25519").binaryValue(), halves.path("mldsa65").binaryValue());
      }
    } catch (IOException | RuntimeException e) {
      // Reported below.
    }
    throw new Broken("its hybrid signature is not a CBOR map of ed25519 and mldsa65");
  }
}
