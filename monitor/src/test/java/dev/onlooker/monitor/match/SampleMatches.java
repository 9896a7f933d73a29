package dev.onlooker.monitor.match;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.wire.Bytes;
import java.net.URI;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Matches as a watch list finds them, with proofs that lead nowhere. */
public final class SampleMatches {
  private SampleMatches() {}

  public static Hash hashOf(String text) {
    return Hash.sha256(text.getBytes(UTF_8));
  }

  /** Its ID is the hash of its name, and its key's that of "key of" and its name. */
  public static Match certificate(String origin, long index, String name) {
    return at(origin, index, certificate(name, List.of(name), "C=GB, O=Some CA, CN=R1"));
  }

  public static Hit certificate(String matched, List<String> names, String issuer) {
    var facts = new EnumMap<Hit.Fact, String>(Hit.Fact.class);
    facts.put(Hit.Fact.ISSUER, issuer);
    facts.put(Hit.Fact.SUBJECT, "CN=" + matched);
    facts.put(Hit.Fact.SERIAL, "c170fb");
    facts.put(Hit.Fact.NOT_BEFORE, "2023-01-31T03:47:26Z");
    facts.put(Hit.Fact.NOT_AFTER, "2024-01-26T03:47:26Z");
    return new Hit(
        Hit.Kind.CERTIFICATE,
        hashOf(matched),
        List.of(matched.substring(matched.lastIndexOf('.')), "."),
        matched,
        names,
        facts,
        List.of(hashOf("key of " + matched)),
        Optional.of(Bytes.utf8("the DER of " + matched)));
  }

  /** A hit of any kind, with no key and no certificate. */
  public static Hit bare(Hit.Kind kind, String matched, Map<Hit.Fact, String> facts) {
    List<String> names = matched.isEmpty() ? List.of() : List.of(matched);
    return new Hit(
        kind, hashOf(matched), names, matched, names, facts, List.of(), Optional.empty());
  }

  public static Match at(String origin, long index, Hit hit) {
    return new Match(
        origin,
        URI.create("https://ct.example/log"),
        hit,
        Bytes.utf8("entry " + index),
        new TlogProof(Optional.empty(), index, List.of(hashOf("node")), Bytes.utf8(origin + "\n")),
        false);
  }

  public static List<Match> many(String origin, int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(index -> certificate(origin, index, "host" + index + ".example"))
        .toList();
  }

  public static Notice noticeOf(Match match) {
    return MatchNotices.of(
        "w",
        new StoredMatch(1, match.toJson().put("foundAt", "2026-01-01T00:00:00Z")),
        new StoredMatch.Files(
            match.entry(), Bytes.of(match.proof().encode()), match.hit().certificate()));
  }
}
