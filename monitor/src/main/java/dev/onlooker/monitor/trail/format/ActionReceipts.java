package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.crypto.Blake3;
import dev.onlooker.witness.wire.Bytes;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** Action Receipts: content hashed by BLAKE3, and chained within each session. */
final class ActionReceipts implements TrailFormat {
  private static final Map<String, String> SIGNING_CONTEXTS =
      Map.of("operator", "heso-action/v1\0", "approver", "heso-approval/v1\0");

  private final Walk walk;
  private final Chains<Object> chains;

  ActionReceipts(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(Object::new);
  }

  @Override
  public void take(ObjectNode receipt) {
    walk.record(receipt);
    ObjectNode content = Values.object(receipt, "content");
    byte[] canonical = Canonical.JCS.of(content, "action_hash");
    String hash = HexFormat.of().formatHex(Blake3.of(canonical));
    Broken.requireEqual(
        "action_hash is not the hash of the content", hash, Values.text(content, "action_hash"));
    boolean chained = content.hasNonNull("session_id") || content.hasNonNull("seq");
    String session = chained ? Values.text(content, "session_id") : "";
    long number = chained ? Values.number(content, "seq") : 0;
    signatures(receipt, canonical, chained ? session + "\n" + number : hash, hash);
    if (!chained) {
      walk.caveat("The order and completeness of receipts that have no session.");
      return;
    }
    String link = Values.textOrEmpty(content, "prev_receipt_hash");
    // The text links by action_hash, and the software by a hash of that with its place.
    chains
        .link(
            session,
            "prev_receipt_hash",
            link,
            link.isEmpty(),
            softwareLink(session, number, hash),
            hash)
        .count("seq", number, 0);
  }

  private void signatures(ObjectNode receipt, byte[] canonical, String position, String hash) {
    if (receipt.has("signatures")
        && !receipt.path("alg").asText().matches("heso-action/v[12]\\+ed25519")) {
      throw new Broken("alg is not one that is known");
    }
    boolean byOperator = false;
    for (ObjectNode entry : Values.objects(receipt, "signatures")) {
      String role = entry.path("key_id").asText();
      String context = SIGNING_CONTEXTS.get(role);
      // Suspensions, decisions and quorums sign under prefixes that are not published with the
      // text.
      if (context == null || receipt.path("content").has("kind")) {
        walk.count(Walk.Tally.UNCHECKED);
        continue;
      }
      Signatures.Check check = walk.signatures.in(entry, "signature");
      String key = Values.text(entry, "public_key");
      byOperator |= role.equals("operator");
      (role.equals("operator") ? check.by(key).asserting(position, hash) : check.byAnyone(key))
          .over(Bytes.concat(context.getBytes(UTF_8), canonical));
    }
    if (!byOperator) {
      walk.signatures.unsigned();
    }
  }

  private static String softwareLink(String session, long number, String hash) {
    var link = new ByteArrayOutputStream();
    link.writeBytes("heso-rcpt-chain/v1\0".getBytes(UTF_8));
    for (byte[] part :
        List.of(session.getBytes(UTF_8), littleEndian(number), hash.getBytes(UTF_8))) {
      link.writeBytes(Bytes.concat(littleEndian(part.length), part));
    }
    return HexFormat.of().formatHex(Blake3.of(link.toByteArray()));
  }

  private static byte[] littleEndian(long number) {
    return ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN).putLong(number).array();
  }
}
