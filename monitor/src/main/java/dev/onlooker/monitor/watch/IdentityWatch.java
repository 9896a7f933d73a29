package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.watch.MonitoredValue.CertIdentity;
import dev.onlooker.monitor.watch.MonitoredValue.Extension;
import dev.onlooker.monitor.watch.MonitoredValue.Subject;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Finds the items that match what a signer claims: its names, its issuer and its extensions. */
final class IdentityWatch {
  /**
   * One item that matched.
   *
   * @param specificity how many characters the item fixes, which orders the items of a hit
   */
  record Found(String item, String matched, int specificity) {}

  private final LiteralIndex<IdentityItem> identities;
  private final LiteralIndex<CertIdentity> certIdentities;
  private final LiteralIndex<Subject> subjects;
  private final Map<Bytes, Set<String>> extensions = new HashMap<>();
  private final boolean hasExpressions;
  private final boolean readsCertificates;

  IdentityWatch(List<WatchItem> all) {
    List<IdentityItem> globs = only(IdentityItem.class, all);
    List<CertIdentity> certified = only(CertIdentity.class, all);
    List<Subject> named = only(Subject.class, all);
    identities = new LiteralIndex<>(globs, item -> Glob.parts(item.written()));
    certIdentities = new LiteralIndex<>(certified, item -> item.subject().literals());
    subjects = new LiteralIndex<>(named, item -> item.subject().literals());
    for (Extension item : only(Extension.class, all)) {
      extensions.computeIfAbsent(item.oid(), oid -> new HashSet<>()).add(item.written());
    }
    hasExpressions = !certified.isEmpty() || !named.isEmpty();
    readsCertificates = !globs.isEmpty() || !certified.isEmpty() || !extensions.isEmpty();
  }

  static <T extends WatchItem> List<T> only(Class<T> kind, List<WatchItem> all) {
    return all.stream().filter(kind::isInstance).map(kind::cast).toList();
  }

  boolean isEmpty() {
    return !readsCertificates && !hasExpressions;
  }

  /** Whether any item could match a certificate that has signed nothing yet. */
  boolean readsCertificates() {
    return readsCertificates;
  }

  /** For a certificate in a CT log. */
  List<Found> inCertificate(Claims claims) {
    var found = new ArrayList<Found>();
    for (String identity : claims.identities()) {
      for (IdentityItem item : identities.candidates(identity)) {
        if (item.matches(identity, claims.issuers())) {
          String glob = item.written();
          int fixed = glob.contains("*") ? glob.replace("*", "").length() : glob.length() + 1;
          found.add(new Found(glob, identity, fixed));
        }
      }
    }
    if (hasExpressions && !claims.issuers().isEmpty()) {
      for (String name : claims.namesAsWritten()) {
        for (CertIdentity item : certIdentities.candidates(name)) {
          if (item.matches(name, claims.issuers())) {
            found.add(new Found(item.written(), name, fixed(item.subject())));
          }
        }
      }
    }
    claims.certificate().ifPresent(certificate -> inExtensions(certificate, found));
    return found;
  }

  /** For whoever signed an entry of Rekor. */
  List<Found> inSigner(Claims claims) {
    var found = new ArrayList<>(inCertificate(claims));
    for (String name : hasExpressions ? claims.namesAsWritten() : List.<String>of()) {
      for (Subject item : subjects.candidates(name)) {
        if (item.subject().isFoundIn(name)) {
          found.add(new Found(item.written(), name, fixed(item.subject())));
        }
      }
    }
    return found;
  }

  private void inExtensions(X509 certificate, List<Found> found) {
    extensions.forEach(
        (oid, watched) ->
            Claims.values(certificate, oid.toArray()).stream()
                .filter(watched::contains)
                .forEach(value -> found.add(new Found(value, value, 0))));
  }

  private static int fixed(Expression expression) {
    return expression.literals().stream().mapToInt(String::length).sum();
  }
}
