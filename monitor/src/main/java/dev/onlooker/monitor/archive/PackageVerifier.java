package dev.onlooker.monitor.archive;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Journal;
import dev.onlooker.monitor.fork.EquivocationFile;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.zip.ZipException;

/** Checks an evidence package, offline. */
public final class PackageVerifier {
  /**
   * What the reader of a package trusts.
   *
   * @param logKeys the keys of a log, by origin; with none, the manifest's are taken
   * @param authorities the certificates of time-stamping authorities
   */
  public record Trusted(
      List<NoteKey> witnesses,
      Function<String, List<NoteKey>> logKeys,
      List<X509Certificate> authorities) {}

  private final PackageZip archive;
  private final ObjectNode manifest;
  private final Log log;
  private final List<NoteKey> witnessKeys = new ArrayList<>();
  private final List<X509Certificate> authorities;
  private final List<Audit.Case> cases = new ArrayList<>();
  private Optional<Audit.Chain> chain = Optional.empty();

  private PackageVerifier(PackageZip archive, ObjectNode manifest, Trusted trust)
      throws MalformedException {
    this.archive = archive;
    this.manifest = manifest;
    this.authorities = trust.authorities;
    JsonNode claimed = manifest.path("log");
    String origin = Json.string(claimed, "origin");
    boolean ofTrail = claimed.path("type").asText().equals(PackageLayout.TRAIL);
    List<NoteKey> given = ofTrail ? List.of() : trust.logKeys.apply(origin);
    List<NoteKey> keys = given.isEmpty() ? keysOf(claimed) : given;
    if (origin.isEmpty() || keys.isEmpty()) {
      throw new MalformedException("its manifest names no log, or no key for it");
    }
    this.log =
        ofTrail
            ? Log.observed(origin, keys)
            : new Log(
                origin,
                HeadFormat.withId(Json.string(claimed, "type"))
                    .orElseThrow(() -> new MalformedException("its log's type is unknown")),
                keys);
    // The key that signed the manifest vouches for the witness's other keys, under any name.
    for (NoteKey key : keysOf(manifest.path("witness"))) {
      witnessKeys.add(NoteKey.unnamed(key.publicKey()).asWitness());
    }
  }

  /** {@code limit} bounds the bytes that the package unpacks to. */
  public static Audit verify(Path file, Trusted trust, long limit)
      throws IOException, MalformedException, BadSignatureException {
    try (var archive = new PackageZip(file, limit)) {
      byte[] bytes = archive.bytes(PackageLayout.MANIFEST);
      ObjectNode manifest = Json.parse(Text.utf8(bytes, "its manifest"));
      if (!manifest.path("format").asText().equals(PackageLayout.FORMAT)) {
        throw new MalformedException(
            "its format is "
                + Text.quote(manifest.path("format").asText())
                + ", and this release reads "
                + PackageLayout.FORMAT);
      }
      NoteKey signer = Sealer.verify(manifest, trust.witnesses, "its manifest");
      var verifier = new PackageVerifier(archive, manifest, trust);
      verifier.requireListedFiles();
      archive.forEachLine(PackageLayout.HEADS, verifier::head);
      archive.forEachLine(PackageLayout.ALERTS, verifier::alert);
      return new Audit(
          signer,
          Json.string(manifest.path("witness"), "name"),
          verifier.log,
          Json.time(manifest, "from"),
          Json.time(manifest, "to"),
          Json.time(manifest, "createdAt"),
          verifier.stampOn(bytes),
          verifier.chain,
          List.copyOf(verifier.cases));
    } catch (ZipException | EOFException e) {
      throw new MalformedException("the zip file is damaged: " + e.getMessage());
    }
  }

  private static List<NoteKey> keysOf(JsonNode owner) throws MalformedException {
    var keys = new ArrayList<NoteKey>();
    for (JsonNode key : Json.array(owner, "keys")) {
      keys.add(NoteKey.parse(key.asText()));
    }
    return keys;
  }

  private void requireListedFiles() throws IOException, MalformedException {
    JsonNode listed = manifest.path("sha256");
    for (String name : archive.names()) {
      if (!listed.has(name)
          && !List.of(PackageLayout.MANIFEST, PackageLayout.TIME_STAMP).contains(name)) {
        throw new MalformedException(
            "it has a file that its manifest does not list: " + Text.quote(name));
      }
    }
    for (Map.Entry<String, JsonNode> file : listed.properties()) {
      if (!archive.sha256(file.getKey()).equals(file.getValue().asText())) {
        throw new MalformedException(
            Text.quote(file.getKey())
                + " is not as it was signed; its exact bytes count, line endings too");
      }
    }
  }

  private void head(ObjectNode line) throws MalformedException, BadSignatureException {
    Attested attested =
        Attested.open(
            log, Bytes.fromBase64(Json.string(line, "head"), "its head").toArray(), witnessKeys);
    var point =
        new Audit.Point(
            attested.head().state(),
            attested.cosignatures().stream()
                .findFirst()
                .orElseThrow(
                    () -> new BadSignatureException("the head has no cosignature by this witness"))
                .time());
    if (chain.isPresent()) {
      TreeState before = chain.get().last().head();
      // Every tree extends the empty one.
      if (before.size() > 0
          && !Proofs.verifyConsistency(before, point.head(), PackageLayout.proofIn(line))) {
        throw new MalformedException(
            "no proof links size " + before.size() + " to size " + point.head().size());
      }
    }
    Optional<Audit.Anchored> anchor =
        line.path("anchor") instanceof ObjectNode json
            ? Optional.of(
                new Audit.Anchored(
                    point.head().size(),
                    TimeStampProof.from(json).verify(log.origin(), point.head(), authorities)))
            : Optional.empty();
    Audit.Chain soFar = chain.orElse(new Audit.Chain(0, point, point, 0, Optional.empty()));
    chain =
        Optional.of(
            new Audit.Chain(
                soFar.count() + 1,
                soFar.first(),
                point,
                soFar.anchors() + anchor.stream().count(),
                anchor.or(soFar::latestAnchor)));
  }

  private void alert(ObjectNode line)
      throws IOException, MalformedException, BadSignatureException {
    String id = Json.string(line, "id");
    ArrayNode steps = Json.array(line, "history");
    Journal.verify(id, steps, witnessKeys);
    String name = PackageLayout.evidenceOf(id);
    JsonNode expected = steps.path(0).path("evidenceSha256");
    if (expected.isTextual() && !expected.equals(manifest.path("sha256").path(name))) {
      throw new MalformedException("the evidence that the alert fired with is missing");
    }
    cases.add(
        new Audit.Case(
            line,
            archive.has(name)
                ? Optional.of(provenBy(Text.utf8(archive.bytes(name), name)))
                : Optional.empty()));
  }

  private String provenBy(String evidence) throws MalformedException, BadSignatureException {
    if (!EquivocationFile.isOne(evidence)) {
      return EvidenceFile.verify(evidence, log).summary();
    }
    NoteKey accused = NoteKey.parse(Json.string(Json.parse(evidence), "witness")).asWitness();
    EquivocationFile.verify(evidence, log, List.of(accused));
    return "The key " + accused + " cosigned both sides of a fork.";
  }

  private Optional<TimeStamp> stampOn(byte[] manifestBytes)
      throws IOException, MalformedException, BadSignatureException {
    if (!archive.has(PackageLayout.TIME_STAMP)) {
      return Optional.empty();
    }
    TimeStamp stamp = TimeStamp.verify(archive.bytes(PackageLayout.TIME_STAMP), authorities);
    if (!stamp.covers(Hash.sha256(manifestBytes).toArray())) {
      throw new MalformedException("its time-stamp is not on its manifest");
    }
    return Optional.of(stamp);
  }
}
