package dev.onlooker.node.attest;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import java.util.Collection;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Short names for witnesses' keys, for nodes to speak of them. Nothing is trusted by its ID. */
public final class KeyIds {
  static final int LENGTH = 16;

  private static final Pattern FORM = Pattern.compile("[0-9a-f]{" + LENGTH + "}");

  private KeyIds() {}

  /** The start of the SHA-256 of the key, in hex. */
  public static String of(PublicKey key) {
    return Hash.sha256(key.material()).hex().substring(0, LENGTH);
  }

  public static Set<String> of(Collection<NoteKey> keys) {
    return keys.stream().map(key -> of(key.publicKey())).collect(Collectors.toUnmodifiableSet());
  }

  public static boolean isOne(String text) {
    return FORM.matcher(text).matches();
  }
}
