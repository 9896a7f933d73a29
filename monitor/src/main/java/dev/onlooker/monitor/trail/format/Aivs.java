package dev.onlooker.monitor.trail.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Chains;
import dev.onlooker.monitor.trail.Signatures;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Values;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.input.JsonRecords;
import dev.onlooker.monitor.trail.input.Members;
import dev.onlooker.monitor.trail.input.TextRecords;
import dev.onlooker.witness.merkle.Hash;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * AIVS: a session's chain of rows, in a bundle or bare, and the micro form. The script in a bundle
 * is never run.
 */
final class Aivs implements TrailFormat {
  private static final String LOG = "audit_log.jsonl";
  private static final Set<String> BESIDE_LOG =
      Set.of("manifest.json", "session_sig.txt", "public_key.pem");

  private final Walk walk;
  private final Chains<long[]> chains;
  private final MessageDigest rowHashes = Hash.newDigest();
  private final Set<String> sessions = new HashSet<>();

  Aivs(Walk walk) {
    this.walk = walk;
    this.chains = walk.chains(() -> new long[] {-1});
  }

  @Override
  public void take(ObjectNode value) {
    walk.record(value);
    if (value.has("dom_hash")) {
      micro(value);
      return;
    }
    String hash = Values.text(value, "row_hash");
    String link = Values.textOrEmpty(value, "prev_hash");
    Broken.requireEqual(
        "row_hash is not the hash of the row",
        Values.sha256(
                joined(value, "id session_id action_type tool_name cost_cents timestamp", ":")
                    + ":"
                    + link)
            .hex(),
        hash);
    long[] lastId =
        chains.link(Values.text(value, "session_id"), "prev_hash", link, link.isEmpty(), hash)
            .state;
    // The software numbers rows across all its sessions.
    if (Values.number(value, "id") <= lastId[0]) {
      throw new Broken("id is not larger than the one before");
    }
    lastId[0] = Values.number(value, "id");
    rowHashes.update(hash.getBytes(UTF_8));
    sessions.add(Values.text(value, "session_id"));
  }

  /** As a Python f-string prints them. */
  private static String joined(ObjectNode value, String keys, String separator) {
    return Stream.of(keys.split(" "))
        .map(
            key ->
                value.path(key).isNumber()
                    ? new String(Canonical.PYTHON.of(value.path(key)), UTF_8)
                    : Values.text(value, key))
        .collect(Collectors.joining(separator));
  }

  private void micro(ObjectNode proof) {
    if (Values.text(proof, "signature").equals("unsigned")) {
      walk.signatures.unsigned();
    } else {
      walk.signatures
          .in(proof, "signature")
          .over(
              joined(proof, "url dom_hash timestamp scanner_version_hash scan_origin", "|")
                  .getBytes(UTF_8));
    }
  }

  void bundle(InputStream tar) throws IOException {
    var files = new HashMap<String, String>();
    long before = walk.records();
    rowHashes.reset();
    sessions.clear();
    String outer = walk.place().file();
    Members.ofTar(
        tar,
        walk.rules().maxUnpacked(),
        (path, content) -> {
          String name = path.replaceFirst("^session_proof/", "");
          if (name.equals(LOG) || BESIDE_LOG.contains(name)) {
            walk.at((outer + " " + name).strip());
            if (files.put(name, name.equals(LOG) ? "" : new String(Members.bytes(content), UTF_8))
                != null) {
              throw new Broken("the archive has two files of one name");
            }
            if (name.equals(LOG)) {
              TextRecords.forEach(content, walk, this::take);
            }
          }
        });
    walk.at(outer);
    if (!files.keySet().containsAll(List.of(LOG, "manifest.json"))) {
      throw new Broken("the bundle lacks audit_log.jsonl or manifest.json");
    }
    long rows = walk.records() - before;
    String chainHash = rows == 0 ? Values.sha256("empty").hex() : Hash.soFar(rowHashes).hex();
    ObjectNode manifest =
        JsonRecords.parse(files.getOrDefault("manifest.json", "").getBytes(UTF_8), 1);
    Broken.requireEqual(
        "the manifest's action_count is not the number of rows",
        rows,
        Values.number(manifest, "action_count"));
    Broken.requireEqual(
        "the manifest's chain_hash is not that of the rows",
        chainHash,
        Values.text(manifest, "chain_hash"));
    if (!Set.of(Values.text(manifest, "session_id")).containsAll(sessions)) {
      throw new Broken("a row is not of the manifest's session");
    }
    requireSigned(
        chainHash,
        files.getOrDefault("session_sig.txt", ""),
        files.getOrDefault("public_key.pem", "").replaceAll("(?m)^#.*$", "").strip());
  }

  private void requireSigned(String chainHash, String seal, String key) {
    Function<String, Optional<String>> field =
        name ->
            seal.lines()
                .filter(line -> line.startsWith(name))
                .map(line -> line.substring(name.length()).strip())
                .findFirst();
    field
        .apply("chain_hash:")
        .ifPresent(
            claimed ->
                Broken.requireEqual(
                    "the signed chain_hash is not that of the rows", chainHash, claimed));
    field
        .apply("signature:")
        .ifPresentOrElse(
            signature -> {
              Signatures.Check check =
                  walk.signatures.of(Values.bytes(signature, "the bundle's signature"));
              (key.isEmpty() ? check : check.by(key)).over(chainHash.getBytes(UTF_8));
            },
            () -> walk.caveat("Who wrote it: the bundle is not signed."));
  }
}
