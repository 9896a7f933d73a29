package dev.onlooker.monitor.watch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.Hit.Fact;
import dev.onlooker.monitor.watch.IdentityWatch.Found;
import dev.onlooker.monitor.watch.MonitoredValue.Fingerprint;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;

/** Finds watched signers in Rekor, Sigsum and Fulcio's certificates, and watched Go modules. */
final class SignerWatch {
  private static final int SIGSUM_LEAF = 128;

  private static final Comparator<Found> MOST_SPECIFIC_FIRST =
      Comparator.comparingInt(Found::specificity).reversed();

  private final IdentityWatch identities;
  private final ModuleWatch modules;
  private final Map<Hash, List<String>> byKey = new HashMap<>();
  private final Map<String, List<String>> byFingerprint = new HashMap<>();

  /** A Sigsum leaf has only the hash of the bare key. This leads from that to {@link #byKey}. */
  private final Map<Hash, Hash> submitters = new HashMap<>();

  /** Takes the items of its own kinds. */
  SignerWatch(List<WatchItem> all) {
    identities = new IdentityWatch(all);
    modules = new ModuleWatch(IdentityWatch.only(ModuleItem.class, all));
    for (Fingerprint item : IdentityWatch.only(Fingerprint.class, all)) {
      byFingerprint.computeIfAbsent(item.normal(), key -> new ArrayList<>(1)).add(item.written());
    }
    for (KeyItem item : IdentityWatch.only(KeyItem.class, all)) {
      for (Bytes key : item.spkis()) {
        byte[] spki = key.toArray();
        Hash id = SubjectKeys.id(spki);
        byKey.computeIfAbsent(id, unused -> new ArrayList<>(1)).add(item.written());
        if (SubjectKeys.isEd25519(spki)) {
          int prefix = spki.length - Spki.ED25519_LENGTH;
          submitters.put(Hash.sha256(Arrays.copyOfRange(spki, prefix, spki.length)), id);
          // In hex, the hash that Sigsum's tools print looks just like a key.
          submitters.putIfAbsent(Hash.at(spki, prefix), id);
        }
      }
    }
  }

  /** For an entry of any format but CT. */
  Optional<Hit> match(EntryFormat format, Entry entry) {
    byte[] leaf = entry.leaf();
    boolean signers = !identities.isEmpty() || !byKey.isEmpty() || !byFingerprint.isEmpty();
    return switch (format) {
      case REKOR -> signers ? rekor(RekorEntry.read(leaf), leaf) : Optional.empty();
      case ANY ->
          signers
              ? RekorEntry.readIfRekor(leaf).flatMap(read -> rekor(read, leaf))
              : Optional.empty();
      case SIGSUM -> submitters.isEmpty() ? Optional.empty() : sigsum(leaf);
      case SUMDB -> modules.match(leaf);
      case CT -> Optional.empty();
    };
  }

  boolean watchesIdentities() {
    return identities.readsCertificates();
  }

  /** For a certificate in a CT log, such as Fulcio's. */
  Optional<Hit> matchIdentity(X509 certificate) {
    Claims claims = Claims.of(certificate);
    var found = new ArrayList<>(identities.inCertificate(claims));
    if (found.isEmpty()) {
      return Optional.empty();
    }
    found.sort(MOST_SPECIFIC_FIRST);
    return Optional.of(
        new Hit(
            Hit.Kind.CERTIFICATE,
            certificate.id(),
            found.stream().map(Found::item).distinct().toList(),
            found.get(0).matched(),
            claims.names().stream().distinct().toList(),
            facts(claims),
            List.of(certificate.key()),
            Optional.empty()));
  }

  private Optional<Hit> rekor(RekorEntry entry, byte[] leaf) {
    var found = new ArrayList<Found>();
    // The facts are those of the signer that the first item matched.
    Signer foremost = null;
    int highest = -1;
    for (Signer signer : entry.listed()) {
      for (Found one : matching(signer)) {
        found.add(one);
        if (one.specificity() > highest) {
          highest = one.specificity();
          foremost = signer;
        }
      }
    }
    if (foremost == null) {
      return entry
          .flaw()
          .map(why -> malformed((entry.kind() + " " + entry.version()).strip(), why));
    }
    found.sort(MOST_SPECIFIC_FIRST);
    Map<Fact, String> facts = facts(Claims.of(foremost));
    facts.put(Fact.ENTRY_TYPE, entry.kind());
    entry.artifact().ifPresent(artifact -> facts.put(Fact.ARTIFACT, artifact));
    var names = new LinkedHashSet<String>();
    var keys = new LinkedHashSet<Hash>();
    for (Signer signer : entry.signers()) {
      names.addAll(Claims.of(signer).names());
      keys.add(signer.key());
    }
    return Optional.of(
        new Hit(
            Hit.Kind.SIGNATURE,
            id(entry, leaf),
            found.stream().map(Found::item).distinct().toList(),
            found.get(0).matched(),
            List.copyOf(names),
            facts,
            // A signer that cannot be read may be a stranger, so the entry is never expected.
            entry.flaw().isPresent() ? List.of() : List.copyOf(keys),
            foremost.certified().map(Signer.Certified::der)));
  }

  private List<Found> matching(Signer signer) {
    var found = new ArrayList<Found>();
    if (!identities.isEmpty()) {
      found.addAll(identities.inSigner(Claims.of(signer)));
    }
    if (!byKey.isEmpty() || !byFingerprint.isEmpty()) {
      Hash key = signer.key();
      for (String item : byKey.getOrDefault(key, List.of())) {
        found.add(new Found(item, key.hex(), Integer.MAX_VALUE));
      }
      var fingerprints = new ArrayList<>(signer.fingerprints());
      fingerprints.add(key.hex());
      for (String fingerprint : fingerprints) {
        for (String item : byFingerprint.getOrDefault(fingerprint, List.of())) {
          found.add(new Found(item, fingerprint, Integer.MAX_VALUE));
        }
      }
    }
    return found;
  }

  /**
   * The same signers of the same artifact are one thing, in any log and any kind of entry. The
   * signature is left out, since anyone can turn an ECDSA signature into a second one and log that.
   */
  private static Hash id(RekorEntry entry, byte[] leaf) {
    if (entry.artifact().isEmpty() || entry.flaw().isPresent()) {
      return Hash.leaf(leaf);
    }
    var signers = new TreeSet<String>();
    for (Signer signer : entry.signers()) {
      signers.add(
          signer
              .certified()
              .map(certified -> certified.certificate().id().hex())
              .orElseGet(() -> signer.key().hex() + new TreeSet<>(signer.names())));
    }
    return Hash.sha256(("signature\n" + signers + "\n" + entry.artifact().get()).getBytes(UTF_8));
  }

  private static Map<Fact, String> facts(Claims claims) {
    var facts = new EnumMap<Fact, String>(Fact.class);
    claims.certificate().ifPresent(certificate -> facts.putAll(certificate.facts()));
    // Fulcio leaves the subject empty.
    facts.values().removeIf(String::isEmpty);
    claims.issuers().stream().findFirst().ifPresent(issuer -> facts.put(Fact.OIDC_ISSUER, issuer));
    return facts;
  }

  /** A leaf is a checksum, a signature and the hash of the submitter's key. */
  private Optional<Hit> sigsum(byte[] leaf) {
    if (leaf.length != SIGSUM_LEAF) {
      return Optional.of(malformed("sigsum", "it has " + leaf.length + " bytes, not 128"));
    }
    Hash keyHash = Hash.at(leaf, SIGSUM_LEAF - Hash.LENGTH);
    Hash key = submitters.get(keyHash);
    if (key == null) {
      return Optional.empty();
    }
    Hash checksum = Hash.at(leaf, 0);
    var facts = new EnumMap<Fact, String>(Fact.class);
    facts.put(Fact.ENTRY_TYPE, "sigsum");
    facts.put(Fact.ARTIFACT, "checksum:" + checksum.hex());
    return Optional.of(
        new Hit(
            Hit.Kind.SIGNATURE,
            Hash.node(checksum, keyHash),
            byKey.getOrDefault(key, List.of()).stream().distinct().toList(),
            keyHash.hex(),
            List.of(),
            facts,
            List.of(key),
            Optional.empty()));
  }

  /** All unreadable entries of one type share an id, so a log's new type makes one notice. */
  static Hit malformed(String type, String why) {
    var facts = new EnumMap<Fact, String>(Fact.class);
    if (!type.isEmpty()) {
      facts.put(Fact.ENTRY_TYPE, Text.clip(type, 100));
    }
    facts.put(Fact.ERROR, why);
    return new Hit(
        Hit.Kind.MALFORMED,
        Hash.sha256(("malformed\n" + type).getBytes(UTF_8)),
        List.of(),
        "",
        List.of(),
        facts,
        List.of(),
        Optional.empty());
  }
}
