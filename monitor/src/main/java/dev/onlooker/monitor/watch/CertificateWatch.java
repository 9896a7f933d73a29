package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Finds watched domains, addresses and keys in the entries of a CT log. */
final class CertificateWatch {
  // An item that names one thing ranks above any that covers many.
  private static final int EXACT_NAME = 6000;
  private static final int ADDRESS = 5000;
  private static final int KEY = 4000;
  private static final int IDENTITY = 3000;
  private static final int NAMES = 1000;

  private record Found(String item, String matched, int rank) {}

  private final DomainIndex domains;
  private final AddressIndex addresses;
  private final Map<Hash, List<KeyItem>> keys = new HashMap<>();
  private final Function<X509, Optional<Hit>> identities;

  /**
   * @param identities finds watched identities in one of Fulcio's certificates
   */
  CertificateWatch(List<WatchItem> items, Function<X509, Optional<Hit>> identities) {
    this.domains = new DomainIndex(only(DomainItem.class, items));
    this.addresses = new AddressIndex(only(IpItem.class, items));
    this.identities = identities;
    for (KeyItem item : only(KeyItem.class, items)) {
      for (Bytes spki : item.spkis()) {
        keys.computeIfAbsent(SubjectKeys.id(spki.toArray()), id -> new ArrayList<>()).add(item);
      }
    }
  }

  private static <T> List<T> only(Class<T> kind, List<WatchItem> items) {
    return items.stream().filter(kind::isInstance).map(kind::cast).toList();
  }

  Optional<Hit> match(Entry entry) {
    byte[] bytes = entry.leaf();
    CtLeaf leaf;
    try {
      leaf = CtLeaf.of(bytes);
    } catch (MalformedException e) {
      return Optional.of(Hit.malformed(Hash.leaf(bytes), String.valueOf(e.getMessage())));
    }
    try {
      return match(entry, leaf, leaf.certificateIn(bytes));
    } catch (MalformedException e) {
      // Without the time of logging, so that the same bytes in another log are told of once.
      Hash id = Hash.sha256(Arrays.copyOfRange(bytes, leaf.from(), leaf.to()));
      return Optional.of(Hit.malformed(id, "its certificate cannot be read: " + e.getMessage()));
    }
  }

  private Optional<Hit> match(Entry entry, CtLeaf leaf, X509 certificate) {
    List<KeyItem> byKey =
        keys.isEmpty() ? List.of() : keys.getOrDefault(certificate.key(), List.of());
    Optional<Hit> byIdentity = identities.apply(certificate);
    if (byKey.isEmpty() && byIdentity.isEmpty() && !hasWatchedName(certificate)) {
      return certificate.flaw().map(flaw -> Hit.malformed(certificate.id(), flaw));
    }

    CertificateNames own = CertificateNames.of(certificate);
    List<Found> found = findNames(own);
    var names = new LinkedHashSet<>(own.all());
    Map<Fact, String> facts = certificate.facts();
    byIdentity.ifPresent(
        hit -> {
          hit.items().forEach(item -> found.add(new Found(item, hit.matched(), IDENTITY)));
          names.addAll(hit.names());
          facts.putAll(hit.facts());
        });
    Hash key = certificate.key();
    String subject = names.stream().findFirst().orElse("sha256:" + key.hex());
    byKey.forEach(item -> found.add(new Found(item.written(), subject, KEY)));
    found.sort(Comparator.comparingInt(Found::rank).reversed());
    facts.put(Fact.ENTRY_TYPE, leaf.isPrecertificate() ? "precertificate" : "certificate");
    certificate.flaw().ifPresent(flaw -> facts.put(Fact.ERROR, flaw));
    return Optional.of(
        new Hit(
            Hit.Kind.CERTIFICATE,
            certificate.id(),
            found.stream().map(Found::item).distinct().toList(),
            found.get(0).matched(),
            List.copyOf(names),
            facts,
            List.of(key),
            derOf(entry, leaf, certificate)));
  }

  /** Runs for every entry, so it matches a plain name where it lies. */
  private boolean hasWatchedName(X509 certificate) {
    byte[] bytes = certificate.bytes();
    boolean hasOddName = false;
    for (Der name : certificate.commonNameElements()) {
      if (!name.isNarrowString() || !CertificateNames.isPlain(bytes, name.from(), name.to())) {
        hasOddName = true;
      } else if (domains.matches(bytes, name.from(), name.to())) {
        return true;
      }
    }
    for (Der name : certificate.altNameElements()) {
      int kind = name.tag() & Der.NUMBER;
      if (kind != X509.DNS || !CertificateNames.isPlain(bytes, name.from(), name.to())) {
        hasOddName |= kind == X509.DNS || kind == X509.IP;
      } else if (domains.matches(bytes, name.from(), name.to())) {
        return true;
      }
    }
    return hasOddName && !findNames(CertificateNames.of(certificate)).isEmpty();
  }

  private List<Found> findNames(CertificateNames names) {
    var found = new ArrayList<Found>();
    for (String name : names.domains()) {
      // Thousands of wildcard names must not each bring a full share of items.
      int enough = found.size() < Hit.MOST_ITEMS ? Hit.MOST_ITEMS : 1;
      domains.find(
          name,
          enough,
          (item, labels, isLiteral) ->
              found.add(new Found(item.written(), name, rank(item, labels, isLiteral))));
    }
    for (IpItem.Address address : names.addresses()) {
      for (IpItem item : addresses.find(address)) {
        int rank = item.bits() == IpItem.WIDTH ? ADDRESS : 1 + item.bits();
        found.add(new Found(item.written(), address.toString(), rank));
      }
    }
    return found;
  }

  private static int rank(DomainItem item, int labels, boolean isLiteral) {
    if (isLiteral && !item.coversBelow()) {
      return EXACT_NAME + labels;
    }
    return labels == 0 ? 0 : NAMES + 4 * labels + (isLiteral ? 2 : item.coversBelow() ? 0 : 1);
  }

  private static Optional<Bytes> derOf(Entry entry, CtLeaf leaf, X509 certificate) {
    if (!leaf.isPrecertificate()) {
      return Optional.of(Bytes.of(Arrays.copyOfRange(entry.leaf(), leaf.from(), leaf.to())));
    }
    return Precertificates.fits(entry.precertificate(), certificate)
        ? Optional.of(Bytes.of(entry.precertificate()))
        : Optional.empty();
  }
}
