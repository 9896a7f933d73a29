package dev.onlooker.monitor.entries;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The whole reader, over HTTP, on files that other projects' logs wrote. */
class RealEntriesTest {
  @AutoClose static final Loopback NET = new Loopback();

  @AutoClose
  final EntryReader reader =
      new EntryReader(NET.settings, OptionalLong.empty(), List.of(Duration.ZERO));

  private final Map<String, byte[]> replaced = new ConcurrentHashMap<>();
  private final List<String> asked = new CopyOnWriteArrayList<>();

  private static Path vector(String name) {
    Path found =
        Path.of(System.getProperty("onlooker.root")).resolveSibling("shared/vectors").resolve(name);
    assumeTrue(Files.exists(found), "needs ../shared/vectors/" + name);
    return found;
  }

  private URI serve(Path folder) {
    return NET.serve(
        request -> {
          String path = request.path().substring(1);
          asked.add(path + (request.getHeader("Cache-Control") == null ? "" : " again"));
          try {
            byte[] body =
                replaced.containsKey(path)
                    ? replaced.get(path)
                    : Files.readAllBytes(folder.resolve(path));
            if (path.startsWith("tile/data") && body[0] == 0x1f) {
              request.response().putHeader("Content-Encoding", "gzip");
            }
            Loopback.reply(request, 200, body);
          } catch (IOException e) {
            Loopback.reply(request, 404, "");
          }
        });
  }

  private Reading read(SourceType type, URI url, Head head, long from, long to) {
    return Reading.of(reader.open(type, url, head, from, to), head.state(), from);
  }

  private static Head sunlightHead(long size) throws Exception {
    String origin = "ct.onlooker.test/2027h1";
    NoteKey key = NoteKey.parse(Files.readString(vector("entries/sunlight-log/key.pem")));
    return new Log(origin, HeadFormat.CHECKPOINT, List.of(key.forCt(origin)))
        .open(Files.readAllBytes(vector("entries/sunlight-log/checkpoints/" + size)));
  }

  private static Head observed(TreeState state) {
    return Log.observed("log.test", List.of()).observe(state);
  }

  @Test
  void followsSunlightsLogThroughEachCheckpoint() throws Exception {
    URI url = serve(vector("entries/sunlight-log/log"));
    long from = 0;
    for (long size : List.of(1L, 100L, 255L, 256L, 257L, 300L, 512L, 600L)) {
      Reading reading = read(SourceType.STATIC_CT, url, sunlightHead(size), from, size).upTo(size);
      assertThat(reading.bad()).isEmpty();
      from = size;
    }
  }

  @Test
  void readsSunlightsFullTilesWithoutTheirLeafHashes() throws Exception {
    URI url = serve(vector("entries/sunlight-log/log"));

    Reading reading = read(SourceType.STATIC_CT, url, sunlightHead(600), 0, 600).upTo(600);

    assertThat(new String(reading.entries().get(599).leaf(), ISO_8859_1))
        .contains("last.watched.example");
    assertThat(asked)
        .containsExactlyInAnyOrder(
            "tile/1/000.p/2",
            "tile/0/002.p/88",
            "tile/data/000",
            "tile/data/001",
            "tile/data/002.p/88");
  }

  @Test
  void followsTesserasLogOneEntryAtATime() throws Exception {
    Path folder = vector("tiled-log");
    NoteKey key = NoteKey.parse(Files.readString(folder.resolve("vkey")).strip());
    var log = new Log("example.com/log/testdata", HeadFormat.CHECKPOINT, List.of(key));
    URI url = serve(folder);
    for (int size = 0; size <= 15; size++) {
      Head head = log.open(Files.readAllBytes(folder.resolve("checkpoint." + size)));
      assertThat(read(SourceType.TILES, url, head, Math.max(0, size - 1), size).upTo(size).bad())
          .isEmpty();
    }
  }

  /** Google's log gave these three answers. Its key is not among the vectors. */
  @Test
  void provesAnEntryOfArgonByItsHashWhenAConsistencyProofIsRefused() throws Exception {
    Path folder = vector("entries/rfc6962");
    JsonNode sth = Json.parse(Files.readString(folder.resolve("argon2020-get-sth.json")));
    Head head =
        observed(
            new TreeState(
                sth.path("tree_size").asLong(),
                Hash.fromBase64(sth.path("sha256_root_hash").asText(), "the root")));
    replaced.put(
        "ct/v1/get-entries",
        Files.readAllBytes(folder.resolve("argon2020-get-entries-10000.json")));
    replaced.put(
        "ct/v1/get-proof-by-hash",
        Files.readAllBytes(folder.resolve("argon2020-get-proof-by-hash.json")));

    Reading reading = read(SourceType.RFC6962, serve(folder), head, 10_000, 10_001).upTo(10_001);

    assertThat(reading.entries()).hasSize(1);
    assertThat(asked)
        .containsExactly(
            "ct/v1/get-entries", "ct/v1/get-sth-consistency", "ct/v1/get-proof-by-hash");
  }

  /** The vectors have no checkpoint of this log, so the head is that of its first hash tile. */
  @Test
  void findsOneChangedBitInNaviglisTile() throws Exception {
    Path folder = vector("entries/navigli2025h2");
    List<Hash> leaves = Hash.split(Files.readAllBytes(folder.resolve("tile/0/000")));
    var tree = new MemoryTree();
    leaves.forEach(tree::append);
    Head head = observed(tree.stateAt(256));
    replaced.put("tile/1/000.p/1", head.root().toArray());
    URI url = serve(folder);
    Reading honest = read(SourceType.STATIC_CT, url, head, 0, 256).upTo(256);
    assertThat(honest.bad()).isEmpty();

    byte[] tile = Files.readAllBytes(folder.resolve("tile/data/000"));
    String leaf = new String(honest.entries().get(77).leaf(), ISO_8859_1);
    tile[new String(tile, ISO_8859_1).indexOf(leaf.substring(2)) + 200] ^= 1;
    replaced.put("tile/data/000", tile);
    asked.clear();
    Reading damaged = read(SourceType.STATIC_CT, url, head, 0, 256).upTo(256);

    assertThat(damaged.badIndexes()).containsExactly(77L);
    assertThat(damaged.bad().get(0).expected()).contains(leaves.get(77));
    assertThat(asked).containsExactly("tile/data/000", "tile/data/000 again", "tile/0/000");
  }
}
