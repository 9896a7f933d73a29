package dev.onlooker.monitor.watch;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;

/**
 * One key that an entry or a key file holds, with what is claimed of its owner.
 *
 * @param spki its SubjectPublicKeyInfo
 * @param fingerprints as its own format computes them, with hex in lower case
 * @param names those that a key with no certificate carries, such as a PGP key's addresses
 */
record Signer(
    Bytes spki, List<String> fingerprints, List<String> names, Optional<Certified> certified) {
  /** A signer's certificate, read and as it was logged. */
  record Certified(X509 certificate, Bytes der) {}

  static Signer ofKey(byte[] spki) {
    return ofKey(spki, List.of(), List.of());
  }

  static Signer ofKey(byte[] spki, List<String> fingerprints, List<String> names) {
    return new Signer(Bytes.of(spki), fingerprints, names, Optional.empty());
  }

  /** A certificate or a SubjectPublicKeyInfo, which differ in their second element. */
  static Signer ofDer(byte[] der) throws MalformedException {
    Der parts = new Der(der).next().inside();
    if (parts.next().tag() == Der.SEQUENCE
        && parts.next().tag() == Der.BIT_STRING
        && !parts.hasNext()) {
      return ofKey(der);
    }
    X509 certificate = X509.ofCertificate(der);
    return new Signer(
        Bytes.of(certificate.spki()),
        List.of(Hash.sha256(der).hex()),
        List.of(),
        Optional.of(new Certified(certificate, Bytes.of(der))));
  }

  Hash key() {
    return SubjectKeys.id(spki.toArray());
  }
}
