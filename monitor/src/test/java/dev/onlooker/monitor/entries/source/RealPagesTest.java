package dev.onlooker.monitor.entries.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Entries that other projects' logs wrote, against the hashes that those logs made of them. */
class RealPagesTest {
  @AutoClose static final Loopback NET = new Loopback();
  @AutoClose static final EntryClient CLIENT = new EntryClient(NET.settings, OptionalLong.empty());

  private static Path vector(String name) {
    Path found =
        Path.of(System.getProperty("onlooker.root")).resolveSibling("shared/vectors").resolve(name);
    assumeTrue(Files.exists(found), "needs ../shared/vectors/" + name);
    return found;
  }

  private static EntrySource serve(SourceType type, Path folder) throws Exception {
    URI url =
        NET.serve(
            request -> {
              try {
                Loopback.reply(
                    request, 200, Files.readAllBytes(folder.resolve(request.path().substring(1))));
              } catch (IOException e) {
                Loopback.reply(request, 404, "");
              }
            });
    NoteKey key = NoteKey.parse(Files.readString(vector("tiled-log/vkey")).strip());
    return CLIENT.open(type, url, new Log("unused", HeadFormat.CHECKPOINT, List.of(key)));
  }

  private static String rootOf(EntrySource source, long size) {
    var tree = new MemoryTree();
    while (tree.size() < size) {
      Page page = source.fetch(tree.size(), size, size, false).await();
      assertThat(page.damage()).isEmpty();
      page.entries().forEach(entry -> tree.append(Hash.leaf(entry.leaf())));
    }
    return tree.stateAt(size).root().base64();
  }

  @Test
  void readsTesserasBundles() throws Exception {
    Path log = vector("tiled-log");
    EntrySource source = serve(SourceType.TILES, log);
    for (int size : new int[] {1, 15}) {
      assertThat(rootOf(source, size))
          .isEqualTo(Files.readAllLines(log.resolve("checkpoint." + size)).get(2));
    }
  }

  @Test
  void readsSunlightsGzippedTiles() throws Exception {
    Path log = vector("entries/sunlight-log");
    EntrySource source = serve(SourceType.STATIC_CT, log.resolve("log"));
    for (int size : new int[] {1, 257, 600}) {
      assertThat(rootOf(source, size))
          .isEqualTo(Files.readAllLines(log.resolve("checkpoints/" + size)).get(2));
    }
  }

  @Test
  void readsAStagingLogsTileAndItsPrecertificates() throws Exception {
    Path log = vector("entries/navigli2025h2");
    List<Entry> entries =
        serve(SourceType.STATIC_CT, log).fetch(0, 256, 778, false).await().entries();
    assertThat(
            Bytes.concat(
                entries.stream()
                    .map(entry -> Bytes.of(Hash.leaf(entry.leaf()).toArray()))
                    .toList()))
        .isEqualTo(Files.readAllBytes(log.resolve("tile/0/000")));
    assertThat(entries)
        .allMatch(entry -> (entry.leaf()[11] == 1) == (entry.precertificate().length > 0));
    byte[] precertificate =
        entries.stream()
            .filter(entry -> entry.leaf()[11] == 1)
            .findFirst()
            .orElseThrow()
            .precertificate();
    assertThat(
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(precertificate))
                .getEncoded())
        .isEqualTo(precertificate);
  }

  @Test
  void readsArgonsEntry() throws Exception {
    Path folder = vector("entries/rfc6962");
    byte[] body = Files.readAllBytes(folder.resolve("argon2020-get-entries-10000.json"));
    JsonNode proof =
        Json.parse(Files.readString(folder.resolve("argon2020-get-proof-by-hash.json")));
    JsonNode head = Json.parse(Files.readString(folder.resolve("argon2020-get-sth.json")));
    Entry entry =
        new Answer("", body).cut(new Rfc6962Page(), 10_000, 10_000, 10_001).entries().get(0);
    var path = new ArrayList<Hash>();
    for (JsonNode hash : proof.path("audit_path")) {
      path.add(Hash.fromBase64(hash.asText(), "a hash"));
    }
    var state =
        new TreeState(
            head.path("tree_size").asLong(),
            Hash.fromBase64(head.path("sha256_root_hash").asText(), "the root"));
    assertThat(Proofs.verifyInclusion(Hash.leaf(entry.leaf()), entry.index(), state, path))
        .isTrue();
  }

  @Test
  void readsRekorsEntryUnderTheHashThatItsUuidEndsIn() throws Exception {
    String listed = Files.readString(vector("entries/rekor/entry.json"));
    JsonNode served = Json.parse(listed).elements().next();
    long index = served.at("/verification/inclusionProof/logIndex").asLong();
    var parser = new RekorPage(served.path("logIndex").asLong() - index);
    Page page =
        new Answer("", ("[" + listed + "]").getBytes(UTF_8)).cut(parser, index, index, index + 10);
    assertThat(Json.parse(listed).fieldNames().next())
        .endsWith(Hash.leaf(page.entries().get(0).leaf()).hex());
  }

  @Test
  void readsASigsumLeafThatARealProofLeadsFrom() throws Exception {
    Path folder = vector("entries/sigsum");
    String request =
        Json.string(
            Json.parse(Files.readString(folder.resolve("0001020304050607-subm-valid"))), "request");
    String proof =
        Json.string(
            Json.parse(Files.readString(folder.resolve("0001020304050607-ver-valid"))), "proof");
    // A proof has the key's hash and the signature, and leaves out the checksum.
    String[] leaf = values(proof, "leaf").get(0).split(" ", 2);
    Hash checksum = Hash.sha256(HexFormat.of().parseHex(values(request, "message").get(0)));
    byte[] line = ("leaf=" + checksum.hex() + " " + leaf[1] + " " + leaf[0] + "\n").getBytes(UTF_8);
    Entry entry = new Answer("", line).cut(new SigsumLeaves(), 4683, 4683, 4684).entries().get(0);
    var path = new ArrayList<Hash>();
    for (String hex : values(proof, "node_hash")) {
      path.add(Hash.of(Bytes.fromHex(hex, "a hash"), "a hash"));
    }
    var state =
        new TreeState(4684, Hash.of(Bytes.fromHex(values(proof, "root_hash").get(0), "it"), "it"));
    assertThat(Proofs.verifyInclusion(Hash.leaf(entry.leaf()), entry.index(), state, path))
        .isTrue();
  }

  private static List<String> values(String lines, String key) {
    return lines
        .lines()
        .filter(line -> line.startsWith(key + "="))
        .map(line -> line.substring(key.length() + 1))
        .toList();
  }
}
