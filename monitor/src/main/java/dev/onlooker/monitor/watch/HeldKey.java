package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.watch.X509.Field;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A public key that one of the owner's files holds.
 *
 * @param certificate the {@link Hit#id} of its certificate, if it is in one
 * @param subject of its certificate, if it is in one
 * @param issuer of its certificate, if that is another's name
 */
public record HeldKey(
    Bytes spki,
    Role role,
    Optional<Hash> certificate,
    Optional<Bytes> subject,
    Optional<Bytes> issuer) {
  private static final byte[] BASIC_CONSTRAINTS = Der.oid("2.5.29.19");
  private static final byte[] KEY_USAGE = Der.oid("2.5.29.15");

  /** What holds it. */
  public enum Role {
    /** A public key, a request, or a certificate that cannot issue others. */
    PUBLIC,
    PRIVATE,
    /** A host's self-signed certificate, which OpenSSL by default also allows to issue others. */
    SELF_SIGNED,
    AUTHORITY
  }

  public static HeldKey of(Bytes spki) {
    return new HeldKey(spki, Role.PUBLIC, Optional.empty(), Optional.empty(), Optional.empty());
  }

  static HeldKey ofPrivate(byte[] spki) {
    return new HeldKey(
        Bytes.of(spki), Role.PRIVATE, Optional.empty(), Optional.empty(), Optional.empty());
  }

  static HeldKey ofCertificate(X509 certificate) throws MalformedException {
    Bytes subject = Bytes.of(certificate.encoded(Field.SUBJECT));
    Bytes issuer = Bytes.of(certificate.encoded(Field.ISSUER));
    boolean isSelfIssued = subject.equals(issuer);
    // The oldest roots have no extensions to say what they are.
    boolean mayIssue =
        saysItMayIssue(certificate) || (isSelfIssued && certificate.extensionLists().isEmpty());
    Role role = Role.PUBLIC;
    if (mayIssue) {
      role = isSelfIssued && namesAHost(certificate) ? Role.SELF_SIGNED : Role.AUTHORITY;
    }
    return new HeldKey(
        Bytes.of(certificate.spki()),
        role,
        Optional.of(certificate.id()),
        Optional.of(subject),
        isSelfIssued ? Optional.empty() : Optional.of(issuer));
  }

  private static boolean saysItMayIssue(X509 certificate) throws MalformedException {
    for (byte[] value : certificate.extensions(BASIC_CONSTRAINTS)) {
      Der constraints = new Der(value).next().inside();
      if (constraints.peek() == Der.BOOLEAN && !constraints.next().holds(new byte[1])) {
        return true;
      }
    }
    return false;
  }

  /** Some roots have a domain for a common name, but unlike OpenSSL's they state a key usage. */
  private static boolean namesAHost(X509 certificate) {
    if (certificate.altNames().stream()
        .anyMatch(name -> name.tag() == X509.DNS || name.tag() == X509.IP)) {
      return true;
    }
    return certificate.extensions(KEY_USAGE).isEmpty()
        && certificate.names().stream().anyMatch(name -> name.contains(".") || name.contains(":"));
  }

  /** Leaves out the keys of CAs, which a chain has beside its owner's. */
  public static List<HeldKey> withoutAuthorities(List<HeldKey> keys) {
    Set<Bytes> issuers =
        keys.stream().flatMap(key -> key.issuer.stream()).collect(Collectors.toSet());
    return keys.stream()
        .filter(key -> key.role != Role.AUTHORITY)
        .filter(
            key -> key.role != Role.SELF_SIGNED || key.subject.filter(issuers::contains).isEmpty())
        .toList();
  }
}
