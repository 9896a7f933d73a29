package dev.onlooker.witness.agtp;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.cbor.databind.CBORMapper;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * An Agent Genesis, in JSON or CBOR, as far as an auditor needs it. Reading one verifies nothing.
 */
public final class Genesis {
  private static final String RECEIPT = "log_inclusion_proof";
  private static final String SIGNATURE = "signature";

  private final ObjectNode fields;

  private Genesis(ObjectNode fields) {
    this.fields = fields;
  }

  public static Genesis parse(byte[] encoded) throws MalformedException {
    if (encoded.length == 0 || (encoded[0] & 0xe0) != 0xa0) {
      return new Genesis(Json.parse(Text.utf8(encoded, "the Agent Genesis")));
    }
    // Our own reader refuses what Jackson's lets through, such as a key that appears twice.
    Cbor.decode(encoded, "the Agent Genesis");
    try {
      // By way of text, so that the two forms of one document compare as equal.
      return new Genesis(Json.parse(new CBORMapper().readTree(encoded).toString()));
    } catch (IOException e) {
      throw new MalformedException("the Agent Genesis is not valid CBOR");
    }
  }

  /**
   * The draft hashes the embedded bytes. The reference server hashes the JSON, less its signature.
   */
  static boolean hasId(Bytes embedded, Hash id) {
    try {
      return Hash.sha256(embedded.toArray()).equals(id)
          || parse(embedded.toArray()).signedForms().stream()
              .anyMatch(form -> Hash.sha256(form).equals(id));
    } catch (MalformedException unreadable) {
      return false;
    }
  }

  /** Where its log is. Section 9 allows https alone. */
  public URI logUri() throws MalformedException {
    if (!fields.hasNonNull("log_uri")) {
      throw new MalformedException("the Agent Genesis has no log_uri, so it is not log-anchored");
    }
    String text = Json.string(fields, "log_uri");
    try {
      var uri = new URI(text);
      if (text.matches("(?i)https://[^?#@]+") && uri.getHost() != null && uri.getPort() <= 65535) {
        return uri;
      }
    } catch (URISyntaxException e) {
      // Reported below.
    }
    throw new MalformedException(
        "the Agent Genesis's log_uri must be an https URL, not " + Text.quote(text));
  }

  public Optional<String> issuer() {
    return Optional.ofNullable(fields.path("issuer").textValue());
  }

  /** The receipt that it embeds, in hex or base64. */
  public Optional<Bytes> receipt() throws MalformedException {
    if (!fields.hasNonNull(RECEIPT)) {
      return Optional.empty();
    }
    String text = Json.string(fields, RECEIPT);
    return Optional.of(
        text.matches("\\p{XDigit}+")
            ? Bytes.fromHex(text, RECEIPT)
            : Bytes.fromAnyBase64(text, RECEIPT));
  }

  /**
   * Whether a statement logs this Genesis. No statement can hold a Genesis that holds the
   * statement's receipt, so the receipt, and the signature over it, are left out of the comparison.
   */
  public boolean isLoggedBy(Statement statement) throws MalformedException {
    Optional<Bytes> logged = statement.genesis();
    return logged.isPresent()
        && parse(logged.get().toArray())
            .without(RECEIPT, SIGNATURE)
            .equals(without(RECEIPT, SIGNATURE));
  }

  /** Whether one of the keys signed it, and so vouches that the receipt inside is its own. */
  public boolean isSignedBy(List<PublicKey> keys) throws MalformedException {
    if (!fields.hasNonNull(SIGNATURE)) {
      return false;
    }
    byte[] signature =
        Bytes.fromAnyBase64(Json.string(fields, SIGNATURE), "its signature").toArray();
    return signedForms().stream()
        .anyMatch(form -> keys.stream().anyMatch(key -> key.verify(form, signature)));
  }

  /** RFC 8785, and the same with all but ASCII escaped, as the reference server writes it. */
  private List<byte[]> signedForms() throws MalformedException {
    byte[] canonical = Json.canonical(without(SIGNATURE));
    String ascii =
        new String(canonical, UTF_8)
            .chars()
            .mapToObj(c -> c < 0x7f ? Character.toString(c) : "\\u%04x".formatted(c))
            .collect(Collectors.joining());
    return List.of(canonical, ascii.getBytes(UTF_8));
  }

  private ObjectNode without(String... keys) {
    return fields.deepCopy().without(List.of(keys));
  }
}
