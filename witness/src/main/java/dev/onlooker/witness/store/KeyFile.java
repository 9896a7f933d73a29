package dev.onlooker.witness.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A witness's keys, oldest first, and the ID of the one store that they may be used with. */
record KeyFile(String storeId, List<OwnKey> keys) {
  private static final String FORMAT = "onlooker-keys/1";

  /** Room for some two thousand rotations. */
  private static final int LIMIT_KIB = 4096;

  static KeyFile read(Path file) throws IOException {
    byte[] content = DurableFiles.read(file, LIMIT_KIB);
    DurableFiles.requireOwnerOnly(file);
    if (content.length == 0) {
      throw damaged(file, "it is empty");
    }
    JsonNode json;
    try {
      json = Json.parse(Text.utf8(content, "it"));
    } catch (MalformedException e) {
      // A parser's message can quote the input, and this input is secret.
      throw damaged(file, "it is not JSON, or is cut short");
    }
    try {
      if (!json.path("format").asText().equals(FORMAT)) {
        throw new StoreException(
            file + " is not in the format " + FORMAT + "; run the release that wrote it");
      }
      var keys = new ArrayList<OwnKey>();
      for (JsonNode key : Json.array(json, "keys")) {
        keys.add(key(key, file));
      }
      if (keys.isEmpty()) {
        throw damaged(file, "it lists no keys");
      }
      return new KeyFile(Json.string(json, "store"), keys);
    } catch (MalformedException | DateTimeParseException e) {
      throw damaged(file, "a field is missing or malformed");
    }
  }

  private static StoreException damaged(Path file, String how) {
    return new StoreException(file + " is damaged; put back a copy of it (" + how + ")");
  }

  private static OwnKey key(JsonNode json, Path file) throws MalformedException {
    byte[] material = Bytes.fromBase64(Json.string(json, "public"), "the key").toArray();
    PublicKey key =
        Json.string(json, "type").equals(Algorithm.ML_DSA_44.id())
            ? PublicKey.mlDsa44(material)
            : PublicKey.ed25519(material);
    SigningKey secret =
        json.has("seed")
            ? SigningKey.fromSeed(
                key.algorithm(), Bytes.fromBase64(Json.string(json, "seed"), "the seed").toArray())
            : null;
    // Any 32 bytes are a key, so only the public half can show that the seed has changed.
    if (secret != null && !secret.publicKey().equals(key)) {
      throw damaged(file, "the halves of a key do not match");
    }
    return new OwnKey(
        key, secret, json.has("until") ? Instant.parse(Json.string(json, "until")) : Instant.MAX);
  }

  void write(Path file) throws IOException {
    ObjectNode json = Json.object().put("format", FORMAT).put("store", storeId);
    ArrayNode entries = json.putArray("keys");
    for (OwnKey key : keys) {
      ObjectNode entry =
          entries
              .addObject()
              .put("type", key.publicKey().algorithm().id())
              .put("public", Bytes.of(key.publicKey().material()).base64());
      Optional.ofNullable(key.secret())
          .ifPresent(secret -> entry.put("seed", Bytes.of(secret.seed()).base64()));
      if (key.until().isBefore(Instant.MAX)) {
        entry.put("until", key.until().toString());
      }
    }
    DurableFiles.write(file, Json.pretty(json).getBytes(UTF_8));
  }
}
