package dev.onlooker.monitor.watch;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a watch list found in one entry. Apart from {@code items}, its text is a stranger's.
 *
 * @param id the same for every entry that tells of one thing, in any log: for a precertificate and
 *     its certificate, the SHA-256 of the TBSCertificate without SCTs
 * @param items the items that it matches as the owner wrote them, the most specific first
 * @param matched the name, address, identity or module in the entry that the first item matched
 * @param names every name in the entry
 * @param facts what else it says, in the order to show it, under the keys of {@link Fact}
 * @param keys the SHA-256 of the SubjectPublicKeyInfo of its subject, or of each signer
 * @param certificate the DER of its certificate or precertificate, if it has one that fits the leaf
 */
public record Hit(
    Kind kind,
    Hash id,
    List<String> items,
    String matched,
    List<String> names,
    Map<Fact, String> facts,
    List<Hash> keys,
    Optional<Bytes> certificate) {
  static final int MOST_ITEMS = 100;
  static final int MOST_NAMES = 1000;
  private static final int MOST_KEYS = 100;
  private static final int LONGEST_TEXT = 1000;
  private static final int MOST_NAME_CHARACTERS = 64 * 1024;
  private static final int LONGEST_CERTIFICATE = 128 * 1024;

  static Hit malformed(Hash id, String why) {
    return new Hit(
        Kind.MALFORMED,
        id,
        List.of(),
        "",
        List.of(),
        Map.of(Fact.ERROR, why),
        List.of(),
        Optional.empty());
  }

  /**
   * The same within bounds, since an entry may have megabytes of names. It keeps the one matched.
   */
  Hit bounded() {
    var kept = new ArrayList<String>();
    int room = MOST_NAME_CHARACTERS;
    for (int i = 0; i < Math.min(names.size(), MOST_NAMES) && room > 0; i++) {
      kept.add(clip(names.get(i)));
      room -= kept.get(i).length();
    }
    if (names.indexOf(matched) >= kept.size()) {
      kept.set(kept.size() - 1, clip(matched));
    }
    var clipped = new EnumMap<Fact, String>(Fact.class);
    facts.forEach((fact, text) -> clipped.put(fact, clip(text)));
    if (kept.size() < names.size()) {
      clipped.putIfAbsent(
          Fact.ERROR, "only " + kept.size() + " of its " + names.size() + " names are listed");
    }
    return new Hit(
        kind,
        id,
        items.stream().limit(MOST_ITEMS).toList(),
        clip(matched),
        List.copyOf(kept),
        Collections.unmodifiableMap(clipped),
        // Some of the keys could all be the owner's while the rest are not.
        keys.size() <= MOST_KEYS ? keys : List.of(),
        certificate.filter(der -> der.length() <= LONGEST_CERTIFICATE));
  }

  /** Keeps both ends, since a name's last labels are those that matched. */
  private static String clip(String text) {
    if (text.codePointCount(0, text.length()) <= LONGEST_TEXT) {
      return text;
    }
    return Text.clip(text, LONGEST_TEXT / 2)
        + text.substring(text.offsetByCodePoints(text.length(), 3 - LONGEST_TEXT / 2));
  }

  /** What the entry is. */
  public enum Kind {
    CERTIFICATE,
    SIGNATURE,
    MODULE,
    /** Its names cannot be read, so it may concern any item. It has none, and no names. */
    MALFORMED
  }

  /** Times are RFC 3339, and hashes and serial numbers are lower-case hex. */
  public enum Fact {
    /** The distinguished name of a certificate's issuer. */
    ISSUER,
    SUBJECT,
    SERIAL,
    NOT_BEFORE,
    NOT_AFTER,
    /** "precertificate", "certificate", or Rekor's kind of entry. */
    ENTRY_TYPE,
    OIDC_ISSUER,
    /** What was signed, such as {@code sha256:…}. */
    ARTIFACT,
    VERSION,
    MODULE_HASH,
    /** Why a malformed entry cannot be read, or why another's names may not all be listed. */
    ERROR
  }
}
