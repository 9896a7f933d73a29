package dev.onlooker.node.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.audit.AgtpOperator;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Good inputs for the fuzzer to start from, and the keys that go with them. */
final class Seeds {
  private static final Path RESOURCES = Vectors.PROJECT.resolve("node/src/test/resources");
  private static final Path RELEASE = RESOURCES.resolve("release-0.1");
  private static final SigningKey KEY = sure(() -> SigningKey.fromSeed(new byte[32]));
  private static final SampleLog SAMPLE =
      new SampleLog("forked.example/log", HeadFormat.CHECKPOINT, KEY);
  private static final TreeState STATE = new TreeState(5, Hash.EMPTY_TREE);

  static final Log LOG = SAMPLE.log();
  static final List<NoteKey> KEYS = LOG.keys();
  static final Log AGTP = new Log(LOG.origin(), HeadFormat.AGTP, KEYS);
  static final Head HEAD = sure(() -> LOG.open(SAMPLE.sign(STATE).toArray()));
  static final List<NoteKey> WITNESSES =
      sure(() -> Files.readAllLines(RELEASE.resolve("witness.txt"))).stream()
          .map(key -> sure(() -> NoteKey.parse(key)))
          .toList();

  private Seeds() {}

  private static <T> T sure(Callable<T> work) {
    try {
      return work.call();
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  static List<byte[]> of(Parser parser) throws Exception {
    String note = new String(HEAD.signed().toArray(), UTF_8);
    String hash = Hash.EMPTY_TREE.base64();
    String hex = Hash.EMPTY_TREE.hex();
    Stream<?> seeds =
        switch (parser) {
          case REQUEST ->
              Stream.of(
                  note,
                  "old 3\n" + hash + "\n\n" + note,
                  "subtree 0 4\n" + hash + "\n" + hash + "\n\n" + note,
                  "c2sp.org/tlog-proof@v1\nextra AAAA\nindex 0\n" + hash + "\n\n" + note,
                  note
                      + Cosignatures.sign(
                          note.substring(0, note.indexOf("\n\n") + 1),
                          "fixture.example/w",
                          KEY,
                          Instant.EPOCH),
                  note.getBytes(UTF_16),
                  shared("checkpoints"));
          case KEY ->
              Stream.of(
                  KEYS.get(0).toString(),
                  WITNESSES.get(1).toString(),
                  hex,
                  PemKeys.write(KEY),
                  KEY.publicKey().spki(),
                  "postgresql://user:secret@localhost:5432/db?sslmode=require",
                  "did:key:z6MkiTBz1ymuepAQ4HEHYSF1H8quG5GLVVQR3djdX3mDooWp",
                  RESOURCES.resolve("omniwitness/ed25519.key"),
                  RESOURCES.resolve("agtp/server.pem"),
                  trails().resolve("trace/key.jwk"),
                  shared("ct"));
          case POLICY ->
              Stream.of(
                  "log "
                      + KEYS.get(0)
                      + "\nwitness a "
                      + WITNESSES.get(0)
                      + " https://a.example\nwitness b "
                      + hex
                      + "\ngroup g any a b\ngroup h 1 g\nquorum h\n");
          case AGTP -> agtp();
          case EVIDENCE ->
              Stream.of(
                  RELEASE.resolve("data/evidence"),
                  "{\"format\":\"onlooker-gossip/1\",\"from\":\"a\",\"heads\":[{\"origin\":\"a\",\"content\":\"AAAA\"}],\"evidence\":[]}");
          case CONFIG ->
              Stream.of(
                  RELEASE.resolve("onlooker.yaml"),
                  Vectors.PROJECT.resolve("config/public-logs.yaml"),
                  Vectors.PROJECT.resolve("config/compose-node.yaml"));
          case LIST ->
              Stream.of(
                  RELEASE.resolve("logs.txt"),
                  shared("lists"),
                  LogConfig.of(
                          "log",
                          KEYS,
                          Optional.of(SourceType.TILES),
                          Optional.of(URI.create("https://a.example")))
                      .toJson()
                      .toString());
          case CERTIFICATE -> CertificateInputs.certificateSeeds();
          case WATCH_LIST -> CertificateInputs.watchListSeeds();
          case PAGE -> PageInputs.seeds();
          case SIGNER -> SignerInputs.entrySeeds();
          case REKOR_MONITOR -> SignerInputs.rekorMonitorSeeds();
          case TRAIL -> Stream.of(trails());
          case PACKAGE ->
              Stream.of(RELEASE.resolve("package.zip"), unzipped(RELEASE.resolve("package.zip")));
          case TIME_STAMP ->
              Stream.of(HexFormat.of().parseHex("30053003020102"), shared("timestamps"));
          case KEY_FILE -> Stream.of(RELEASE.resolve("data/keys.json"));
          case AGENT ->
              Stream.of(
                      "000000400c00000001000000330000000b7373682d6564323535313900000020"
                          + HexFormat.of().formatHex(KEY.publicKey().material())
                          + "00000000",
                      "0000000f0e0000000a00000001610000000162")
                  .map(HexFormat.of()::parseHex);
          case SOURCE ->
              IntStream.range(0, SourceType.values().length)
                  .boxed()
                  .flatMap(
                      type ->
                          Stream.of(
                                  note,
                                  "32\n0\n" + hash + "\n",
                                  "x".repeat(5 * 32),
                                  "size=5\nroot_hash=%s\nsignature=%<s%<s\nnode_hash=%<s\nleaf=00 01\n"
                                      .formatted(hex),
                                  Json.object()
                                      .put("signedTreeHead", note)
                                      .putPOJO("hashes", List.of(hex))
                                      .toString(),
                                  "{\"tree_size\":5,\"timestamp\":1,\"sha256_root_hash\":\"%s\",\"tree_head_signature\":\"BAMAAQA=\",\"consistency\":[\"%<s\"]}"
                                      .formatted(hash))
                              .map(answer -> Character.toString(type) + answer));
        };
    var all = new ArrayList<byte[]>();
    for (Object seed : seeds.toList()) {
      if (seed instanceof Path path) {
        all.addAll(filesIn(path));
      } else {
        all.add(seed instanceof String text ? text.getBytes(UTF_8) : (byte[]) seed);
      }
    }
    return all;
  }

  private static Stream<?> agtp() throws Exception {
    var operator = new AgtpOperator("EdDSA");
    byte[] statement = operator.genesis(new byte[] {1});
    Bytes head = new SignedTreeHead(STATE, Instant.EPOCH).sign(KEY);
    return Stream.of(
        head.toArray(),
        statement,
        operator.receipt(operator.append(statement)),
        new SthRequest(1, List.of(Hash.EMPTY_TREE), head).encode(),
        AgtpProofs.encodeConsistency(List.of(Hash.EMPTY_TREE)),
        CountersignedHead.encode(
                head,
                List.of(CountersignedHead.countersign(head, LOG.origin(), "w", KEY, Instant.EPOCH)))
            .toArray(),
        "{\"log_uri\":\"https://a.example\",\"log_inclusion_proof\":\"AAAA\",\"signature\":\"AAAA\"}",
        RESOURCES.resolve("agtp/lifecycle.txt"));
  }

  private static Path trails() {
    return Vectors.PROJECT.resolve("monitor/src/test/resources/trails");
  }

  private static Path shared(String name) {
    return Vectors.PROJECT.resolve("../shared/vectors").resolve(name);
  }

  private static byte[] unzipped(Path file) throws IOException {
    var members = new ArrayList<String>();
    try (var zip = new ZipFile(file.toFile())) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        members.add(
            entry.getName()
                + "\n"
                + new String(zip.getInputStream(entry).readAllBytes(), ISO_8859_1));
      }
    }
    return String.join(Scratch.BETWEEN_MEMBERS, members).getBytes(ISO_8859_1);
  }

  /** None, if there is no such file or folder. */
  static List<byte[]> filesIn(Path place) throws IOException {
    try (Stream<Path> files = Files.exists(place) ? Files.walk(place) : Stream.of()) {
      return files
          .filter(Files::isRegularFile)
          .map(file -> sure(() -> Files.readAllBytes(file)))
          .toList();
    }
  }
}
