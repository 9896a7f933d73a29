package dev.onlooker.monitor.trail;

import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.MlDsa65;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The keys that a user trusts for a trail.
 *
 * @param postQuantum those that the second half of a hybrid signature must verify under
 */
public record Keyring(List<PublicKey> keys, List<MlDsa65> postQuantum) {
  public static final Keyring EMPTY = new Keyring(List.of(), List.of());
  private static final Pattern PEM =
      Pattern.compile("-----BEGIN PUBLIC KEY-----([^-]+)-----END PUBLIC KEY-----");
  private static final String DID = "did:key:z";
  private static final byte[] ED25519_CODEC = {(byte) 0xed, 1};

  /** Reads any KEY, a {@code did:key}, an Ed25519 JWK, an ML-DSA-65 key, or several PEM keys. */
  public static Keyring parse(String text) throws MalformedException {
    List<String> blocks =
        text.contains("PRIVATE KEY")
            ? List.of()
            : PEM.matcher(text).results().map(block -> block.group(1)).toList();
    Keyring all = EMPTY;
    for (String written : blocks.isEmpty() ? List.of(text.strip()) : blocks) {
      String bare = written.replaceAll("[\\s\\p{Z}]+", "");
      Optional<MlDsa65> large =
          bare.matches("[\\w+/=-]{2600,}") ? MlDsa65.parse(decode(bare)) : Optional.empty();
      all =
          all.and(
              large.isPresent()
                  ? new Keyring(List.of(), List.of(large.get()))
                  : new Keyring(List.of(one(written)), List.of()));
    }
    return all;
  }

  private static byte[] decode(String text) throws MalformedException {
    return (text.matches("\\p{XDigit}+")
            ? Bytes.fromHex(text, "the key")
            : Bytes.fromAnyBase64(text, "the key"))
        .toArray();
  }

  /** One key, as a user or a trail writes it. */
  static PublicKey one(String text) throws MalformedException {
    if (text.startsWith("{")) {
      return PublicKey.ed25519(decode(Json.string(Json.parse(text), "x")));
    }
    if (text.startsWith(DID)) {
      byte[] coded = didKey(text);
      if (coded.length < 2 || !Arrays.equals(coded, 0, 2, ED25519_CODEC, 0, 2)) {
        throw new MalformedException("the did:key is not an Ed25519 key");
      }
      return PublicKey.ed25519(Arrays.copyOfRange(coded, 2, coded.length));
    }
    Matcher point = Pattern.compile("p(256|384):(\\p{XDigit}+)").matcher(text);
    if (point.matches()) {
      return PublicKey.ecdsa(Algorithm.valueOf("P" + point.group(1)), decode(point.group(2)));
    }
    String bare = text.replaceFirst("^ed25519:(pub:)?", "");
    return bare.matches("[\\w-]{43}")
        ? PublicKey.ed25519(decode(bare))
        : NoteKey.parse(bare).publicKey();
  }

  private static byte[] didKey(String did) throws MalformedException {
    try {
      return Values.base58(did.substring(DID.length()).replaceFirst("#.*", ""), "the did:key");
    } catch (Broken e) {
      throw new MalformedException(e.brief());
    }
  }

  public Keyring and(Keyring more) {
    return new Keyring(
        Stream.concat(keys.stream(), more.keys.stream()).toList(),
        Stream.concat(postQuantum.stream(), more.postQuantum.stream()).toList());
  }
}
