package dev.onlooker.monitor.watch;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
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
    /** Why a malformed entry cannot be read. */
    ERROR
  }
}
