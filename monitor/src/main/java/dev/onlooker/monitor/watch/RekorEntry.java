package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Who signed what, in an entry of Rekor v1 or v2. */
final class RekorEntry {
  private static final Pattern VERSION = Pattern.compile("\\d[\\d.]*");

  private interface Reader {
    List<Signer> read(byte[] content) throws MalformedException;
  }

  private final String kind;
  private final String version;
  private final List<Signer> signers = new ArrayList<>();
  private final List<Signer> alsoListed = new ArrayList<>();
  private Optional<String> artifact = Optional.empty();
  private Optional<String> flaw = Optional.empty();

  private RekorEntry(String kind, String version) {
    this.kind = kind;
    this.version = version;
  }

  /** Reads an entry of a log that is known to be Rekor. */
  static RekorEntry read(byte[] body) {
    try {
      return read(Json.parse(new String(body, UTF_8)));
    } catch (MalformedException e) {
      var entry = new RekorEntry("", "");
      entry.note(e);
      return entry;
    }
  }

  /** Reads an entry of any tiled log, if it is shaped like Rekor's. */
  static Optional<RekorEntry> readIfRekor(byte[] body) {
    if (body.length == 0 || body[0] != '{') {
      return Optional.empty();
    }
    String text = new String(body, ISO_8859_1);
    if (!text.contains("\"apiVersion\"")) {
      return Optional.empty();
    }
    // Rekor logs canonical JSON, so even an entry that does not parse starts like this.
    if (text.startsWith("{\"apiVersion\":\"0.")) {
      return Optional.of(read(body));
    }
    try {
      JsonNode json = Json.parse(new String(body, UTF_8));
      // A Kubernetes object has the same three keys, but a version such as "v1".
      return VERSION.matcher(json.path("apiVersion").asText()).matches() && json.has("spec")
          ? Optional.of(read(json))
          : Optional.empty();
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }

  private static RekorEntry read(JsonNode json) {
    var entry = new RekorEntry(json.path("kind").asText(), json.path("apiVersion").asText());
    JsonNode spec = json.path("spec");
    boolean known = entry.readKnown(spec);
    if (!known || entry.flaw.isPresent()) {
      entry.search(spec);
    }
    if (!known && entry.signers.isEmpty()) {
      entry.flaw = Optional.of("this kind or version is unknown, and no key was found in it");
    }
    for (Signer signer : entry.signers) {
      entry.flaw = entry.flaw.or(() -> signer.certified().flatMap(its -> its.certificate().flaw()));
    }
    return entry;
  }

  String kind() {
    return kind;
  }

  String version() {
    return version;
  }

  List<Signer> signers() {
    return signers;
  }

  /** The signers, and then whoever else Rekor gives as one. */
  List<Signer> listed() {
    return Stream.concat(signers.stream(), alsoListed.stream()).toList();
  }

  /** The digest of what was signed, such as {@code sha256:…}. */
  Optional<String> artifact() {
    return artifact;
  }

  /** Why {@link #signers} may lack someone. */
  Optional<String> flaw() {
    return flaw;
  }

  private boolean readKnown(JsonNode spec) {
    switch (kind + " " + version) {
      case "hashedrekord 0.0.1" -> {
        add(spec.at("/signature/publicKey/content"), RekorKeys::pem);
        digest(spec.at("/data/hash"));
      }
      case "rekord 0.0.1" -> {
        boolean x509 = spec.at("/signature/format").asText().equals("x509");
        add(spec.at("/signature/publicKey/content"), x509 ? RekorKeys::pem : RekorKeys::other);
        digest(spec.at("/data/hash"));
      }
      case "dsse 0.0.1" -> {
        each(spec.path("signatures")).forEach(one -> add(one.path("verifier"), RekorKeys::pem));
        digest(spec.path("payloadHash"));
      }
      case "intoto 0.0.1" -> {
        add(spec.path("publicKey"), RekorKeys::pem);
        digest(spec.at("/content/hash"));
        digest(spec.at("/content/payloadHash"));
      }
      case "intoto 0.0.2" -> {
        each(spec.at("/content/envelope/signatures"))
            .forEach(one -> add(one.path("publicKey"), RekorKeys::pem));
        digest(spec.at("/content/payloadHash"));
      }
      case "cose 0.0.1" -> {
        add(spec.path("publicKey"), RekorKeys::pem);
        digest(spec.at("/data/payloadHash"));
      }
      case "alpine 0.0.1", "rpm 0.0.1" -> {
        add(spec.at("/publicKey/content"), kind.equals("rpm") ? RekorKeys::other : RekorKeys::pem);
        digest(spec.at("/package/hash"));
      }
      case "helm 0.0.1" -> {
        add(spec.at("/publicKey/content"), RekorKeys::other);
        digest(spec.at("/chart/hash"));
      }
      case "jar 0.0.1" -> {
        jar(spec.path("signature"));
        digest(spec.at("/archive/hash"));
      }
      case "rfc3161 0.0.1" -> add(spec.at("/tsr/content"), this::timeStamp);
      case "tuf 0.0.1" -> add(spec.at("/root/content"), RekorKeys::tufRoot);
      case "hashedrekord 0.0.2" -> {
        verifier(spec.at("/hashedRekordV002/signature/verifier"));
        digest(spec.at("/hashedRekordV002/data"));
      }
      case "dsse 0.0.2" -> {
        each(spec.at("/dsseV002/signatures")).forEach(one -> verifier(one.path("verifier")));
        digest(spec.at("/dsseV002/payloadHash"));
      }
      default -> {
        return false;
      }
    }
    return true;
  }

  /** Rekor copies out the signature's first certificate, which is often an authority's. */
  private void jar(JsonNode signature) {
    if (signature.has("content")) {
      add(signature.path("content"), RekorKeys::pkcs7);
    }
    int signed = signers.size();
    add(signature.at("/publicKey/content"), RekorKeys::pem);
    if (signed > 0) {
      List<Signer> copied = signers.subList(signed, signers.size());
      alsoListed.addAll(copied);
      copied.clear();
    }
  }

  private JsonNode each(JsonNode signatures) {
    if (signatures.isEmpty()) {
      note(new MalformedException("it has no signatures"));
    }
    return signatures;
  }

  private void verifier(JsonNode verifier) {
    add(
        verifier.path(verifier.has("publicKey") ? "publicKey" : "x509Certificate").path("rawBytes"),
        der -> List.of(Signer.ofDer(der)));
  }

  private List<Signer> timeStamp(byte[] response) throws MalformedException {
    SignedData token = SignedData.read(response);
    artifact = token.stampedDigest();
    return token.signers();
  }

  /** One signer that cannot be read does not hide the others. */
  private void add(JsonNode field, Reader reader) {
    try {
      if (field.isObject()) {
        signers.addAll(reader.read(field.toString().getBytes(UTF_8)));
      } else if (field.isTextual()) {
        byte[] content = Bytes.fromAnyBase64(field.textValue(), "its key").toArray();
        try {
          signers.addAll(reader.read(content));
        } catch (MalformedException e) {
          List<Signer> found = RekorKeys.anyForm(content);
          signers.addAll(found);
          if (found.isEmpty()) {
            note(e);
          }
        }
      } else {
        throw new MalformedException("its key is missing");
      }
    } catch (MalformedException e) {
      note(e);
    }
  }

  private void note(MalformedException failure) {
    flaw = flaw.or(() -> Optional.of(String.valueOf(failure.getMessage())));
  }

  /** Takes any text in the entry that turns out to be a key or a certificate. */
  private void search(JsonNode json) {
    if (json.isTextual()) {
      signers.addAll(RekorKeys.anyForm(json.textValue().getBytes(UTF_8)));
    }
    json.forEach(this::search);
  }

  /** Version 1 writes a digest in hex, and version 2 in base64 with Protobuf's names. */
  private void digest(JsonNode hash) {
    String algorithm = hash.path("algorithm").asText().toLowerCase(Locale.ROOT);
    if (hash.has("value")) {
      artifact =
          Optional.of(algorithm + ":" + hash.path("value").asText().toLowerCase(Locale.ROOT));
    } else if (hash.has("digest")) {
      try {
        byte[] digest = Bytes.fromAnyBase64(hash.path("digest").asText(), "its digest").toArray();
        artifact =
            Optional.of(algorithm.replace("sha2_", "sha") + ":" + HexFormat.of().formatHex(digest));
      } catch (MalformedException e) {
        // Its signers matter whatever they signed.
      }
    }
  }
}
