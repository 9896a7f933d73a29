package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;

/**
 * What a certificate or a key says of its owner. No authority's signature is checked.
 *
 * @param identities its e-mail addresses, URIs and Fulcio's user names
 * @param issuers the OIDC issuer, from the newer extension and then from the older
 */
record Claims(List<String> identities, List<String> issuers, Optional<X509> certificate) {
  private static final byte[] ISSUER_V1 = Der.oid("1.3.6.1.4.1.57264.1.1");
  private static final byte[] USER_NAME = Der.oid("1.3.6.1.4.1.57264.1.7");
  private static final byte[] ISSUER_V2 = Der.oid("1.3.6.1.4.1.57264.1.8");

  static Claims of(Signer signer) {
    return signer
        .certified()
        .map(certified -> of(certified.certificate()))
        .orElseGet(() -> new Claims(signer.names(), List.of(), Optional.empty()));
  }

  static Claims of(X509 certificate) {
    var identities = new ArrayList<String>();
    for (X509.AltName name : certificate.altNames()) {
      if (name.tag() == X509.EMAIL || name.tag() == X509.URI) {
        identities.add(new String(name.value(), UTF_8));
      } else if (name.tag() == X509.OTHER_NAME) {
        userName(name.value()).ifPresent(identities::add);
      }
    }
    var issuers = new ArrayList<>(values(certificate, ISSUER_V2));
    issuers.addAll(values(certificate, ISSUER_V1));
    return new Claims(identities, issuers, Optional.of(certificate));
  }

  /** The identities, and then a certificate's domains and addresses. */
  List<String> names() {
    var names = new ArrayList<>(identities);
    certificate.ifPresent(found -> names.addAll(found.names()));
    return names;
  }

  /** The same, and its DNS names in their own case, which is how rekor-monitor searches them. */
  List<String> namesAsWritten() {
    var names = new LinkedHashSet<>(names());
    certificate.stream()
        .flatMap(found -> found.altNames().stream())
        .filter(name -> name.tag() == X509.DNS)
        .forEach(name -> names.add(new String(name.value(), UTF_8)));
    return List.copyOf(names);
  }

  /** Fulcio's newer extensions are DER strings, and its older ones are bare text. */
  static List<String> values(X509 certificate, byte[] oid) {
    var values = new ArrayList<String>();
    for (byte[] value : certificate.extensions(oid)) {
      if (value.length > 0) {
        values.add(derString(value).orElseGet(() -> new String(value, UTF_8)));
      }
    }
    return values;
  }

  private static Optional<String> derString(byte[] value) {
    try {
      Der der = new Der(value).next();
      return der.hasNext() ? Optional.empty() : Optional.of(der.text());
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }

  private static Optional<String> userName(byte[] otherName) {
    try {
      var parts = new Der(otherName);
      return Arrays.equals(parts.next().contents(), USER_NAME)
          ? Optional.of(parts.next().inside().next().text())
          : Optional.empty();
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }
}
