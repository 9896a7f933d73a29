package dev.onlooker.witness.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A witness's secret key, and the ID of the one store that it may be used with. */
record KeyFile(String storeId, SigningKey ed25519) {
  private static final String FORMAT = "onlooker-keys/1";

  static KeyFile read(Path file) throws IOException {
    if (!DurableFiles.isOwnerOnly(file)) {
      throw new StoreException(file + " is open to other users; run: chmod 600 " + file);
    }
    JsonNode json;
    try {
      json = Json.parse(Text.utf8(Files.readAllBytes(file), "it"));
    } catch (MalformedException e) {
      // A parser's message can quote the input, and this input is secret.
      throw damaged(file);
    }
    if (!json.path("format").asText().equals(FORMAT)) {
      throw new StoreException(
          file + " is not in the format " + FORMAT + "; run the release that wrote it");
    }
    try {
      JsonNode key = Json.array(json, "keys").path(0);
      if (!Json.string(key, "type").equals("ed25519")) {
        throw damaged(file);
      }
      byte[] seed = Bytes.fromBase64(Json.string(key, "seed"), "the seed").toArray();
      var read = new KeyFile(Json.string(json, "store"), SigningKey.fromSeed(seed));
      // Any 32 bytes are a key, so only the public half can show that the seed has changed.
      if (!Json.string(key, "public").equals(read.publicHalf())) {
        throw damaged(file);
      }
      return read;
    } catch (MalformedException e) {
      throw damaged(file);
    }
  }

  private static StoreException damaged(Path file) {
    return new StoreException(file + " is damaged; put back a copy of it");
  }

  private String publicHalf() {
    return Bytes.of(ed25519.publicKey().point()).base64();
  }

  void write(Path file) throws IOException {
    ObjectNode json = Json.object().put("format", FORMAT).put("store", storeId);
    json.putArray("keys")
        .addObject()
        .put("type", "ed25519")
        .put("public", publicHalf())
        .put("seed", Bytes.of(ed25519.seed()).base64());
    DurableFiles.write(file, Json.pretty(json).getBytes(UTF_8));
  }
}
