package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Reads the field in which an entry of Rekor keeps its signer. Each reader finds one or throws. */
final class RekorKeys {
  /** Rekor's intoto entries have fields that are base64 twice over. */
  private static final int MOST_LAYERS = 2;

  private RekorKeys() {}

  /** A key, a certificate, or a chain that starts with the signer's. */
  static List<Signer> pem(byte[] content) throws MalformedException {
    Armor armor = Armor.read(new String(content, ISO_8859_1));
    var signers = new ArrayList<Signer>();
    var failure = new MalformedException("its key is not PEM");
    for (Armor.Block block : armor.blocks()) {
      try {
        signers.add(Signer.ofDer(block.bytes()));
      } catch (MalformedException e) {
        failure = e;
        continue;
      }
      // Some kinds keep the submitter's own text, in which a decoy that Rekor's reader skips may
      // come first. So unless the text is plain, any block may be the signer's.
      if (armor.isPlain()) {
        break;
      }
    }
    if (signers.isEmpty()) {
      throw failure;
    }
    return signers;
  }

  /** An SSH, PGP or minisign key. */
  static List<Signer> other(byte[] content) throws MalformedException {
    // Early versions of Rekor kept only the bytes of a minisign key.
    if (content.length == Spki.ED25519_LENGTH) {
      return List.of(Signer.ofKey(Spki.ed25519(content)));
    }
    return some(KeyForms.signers(content), "its key is in no known form");
  }

  static List<Signer> pkcs7(byte[] content) throws MalformedException {
    boolean der = content.length > 0 && content[0] == Der.SEQUENCE;
    List<Armor.Block> blocks = der ? List.of() : Armor.read(new String(content, UTF_8)).blocks();
    return SignedData.read(blocks.isEmpty() ? content : blocks.get(0).bytes()).signers();
  }

  /** Every key that the root lists, as Rekor has it, whichever of them signed. */
  static List<Signer> tufRoot(byte[] content) throws MalformedException {
    var signers = new ArrayList<Signer>();
    tufKeys(Json.parse(new String(content, UTF_8)), signers);
    return some(signers, "its TUF root lists no key");
  }

  /** Go reads the names of JSON's fields in any case, so a root may spell them in any. */
  private static void tufKeys(JsonNode json, List<Signer> signers) {
    for (Map.Entry<String, JsonNode> field : json.properties()) {
      if (field.getKey().equalsIgnoreCase("public") && field.getValue().isTextual()) {
        signers.addAll(tufKey(field.getValue().textValue()));
      }
      tufKeys(field.getValue(), signers);
    }
  }

  private static List<Signer> tufKey(String key) {
    try {
      if (key.contains(Armor.BEGIN)) {
        return pem(key.getBytes(UTF_8));
      }
      byte[] raw = Bytes.fromHex(key, "a TUF key").toArray();
      // Sigstore's first roots have points of P-256 in hex.
      return List.of(Signer.ofKey(raw.length == 65 ? Spki.ec(Spki.P256, raw) : Spki.ed25519(raw)));
    } catch (MalformedException e) {
      // Rekor passes over the keys that it cannot read too, so none of them signed.
      return List.of();
    }
  }

  /** The signers in bytes of no known form, which may be base64. Most such bytes have none. */
  static List<Signer> anyForm(byte[] content) {
    byte[] layer = content;
    for (int i = 0; i <= MOST_LAYERS && layer.length > Spki.ED25519_LENGTH; i++) {
      List<Signer> signers = guess(layer);
      if (!signers.isEmpty()) {
        return signers;
      }
      try {
        layer = Bytes.fromAnyBase64(new String(layer, ISO_8859_1).strip(), "it").toArray();
      } catch (MalformedException e) {
        break;
      }
    }
    return List.of();
  }

  private static List<Signer> guess(byte[] content) {
    String text = new String(content, ISO_8859_1);
    try {
      if (content[0] == '{') {
        return tufRoot(content);
      }
      // A SEQUENCE that starts with another, or with the OID of a ContentInfo.
      if (content[0] == Der.SEQUENCE && (content[1] < 0 || content[2] == Der.SEQUENCE)) {
        return derOrPkcs7(content);
      }
      if (text.contains(Armor.BEGIN) && !text.contains(Armor.BEGIN + "PGP ")) {
        return text.contains(Armor.BEGIN + "PKCS7") ? pkcs7(content) : pem(content);
      }
      // Sixty-four hex digits are far more often a digest than a key.
      return text.strip().length() == 64 ? List.of() : KeyForms.signers(content);
    } catch (MalformedException e) {
      return List.of();
    }
  }

  private static List<Signer> derOrPkcs7(byte[] der) throws MalformedException {
    try {
      return List.of(Signer.ofDer(der));
    } catch (MalformedException e) {
      return SignedData.read(der).signers();
    }
  }

  private static List<Signer> some(List<Signer> signers, String otherwise)
      throws MalformedException {
    if (signers.isEmpty()) {
      throw new MalformedException(otherwise);
    }
    return signers;
  }
}
