package dev.onlooker.witness.note;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Arrays;
import java.util.Base64;

/** A private key as the Go note package writes it: {@code PRIVATE+KEY+name+id+base64}. */
public record SignerKey(String name, SigningKey key) {
  public static final String PREFIX = "PRIVATE+KEY+";

  /** Errors never quote the key. */
  public static SignerKey parse(String text) throws MalformedException {
    String[] parts = text.strip().split("\\+", 5);
    if (!text.strip().startsWith(PREFIX)
        || parts.length < 5
        || !parts[4].matches("[A-Za-z0-9+/]{44}")) {
      throw new MalformedException("it is not a whole note signer key (PRIVATE+KEY+name+id+key)");
    }
    String name = SignatureLine.requireName(parts[2]);
    byte[] typed = Base64.getDecoder().decode(parts[4]);
    NoteKey.Type type = NoteKey.Type.withId(typed[0]);
    if (type != NoteKey.Type.ED25519 && !type.isCosignature()) {
      throw new MalformedException("the key is neither Ed25519 nor ML-DSA-44");
    }
    var key =
        SigningKey.fromSeed(
            type == NoteKey.Type.ML_DSA ? Algorithm.ML_DSA_44 : Algorithm.ED25519,
            Arrays.copyOfRange(typed, 1, typed.length));
    if (!new NoteKey(name, type, key.publicKey()).label().equalsIgnoreCase(name + "+" + parts[3])) {
      throw new MalformedException(
          "the key's ID does not fit its name and secret, so it is damaged");
    }
    return new SignerKey(name, key);
  }
}
