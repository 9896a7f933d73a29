package dev.onlooker.node.audit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.GuestFolder;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class PackageTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose Processes processes;
  @AutoClose final LogServer authority = new LogServer();
  private final MovingClock clock = new MovingClock();
  private SampleLog log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 30);

  @BeforeEach
  void create() throws Exception {
    processes = new Processes(temp);
    node = new TestNode(temp, "w");
    node.clock = clock;
  }

  private Api start(String settings) throws IOException {
    return node.start(settings + "\nlogs:\n" + TestNode.pushing(log));
  }

  private void push(long... sizes) {
    for (int i = 1; i < sizes.length; i++) {
      assertThat(node.api().push(log, "", sizes[i - 1], sizes[i]).join().status()).isEqualTo(200);
    }
  }

  private Path export(Object... more) {
    Path file = temp.resolve(UUID.randomUUID() + ".zip");
    Cli result =
        node.cli(
            Stream.concat(
                    Stream.of("export", "--log", log.log().origin(), "--out", file),
                    Stream.of(more))
                .toArray());
    assertThat(result.code()).as(result::toString).isZero();
    return file;
  }

  private Cli verify(Path file, Object... more) {
    return Cli.run(
        Stream.concat(Stream.of("verify", "package", file, "--witness", node.key), Stream.of(more))
            .toArray());
  }

  private String sizesIn(Path file) throws Exception {
    JsonNode report = Json.parse(verify(file, "--json").out());
    return report.path("heads")
        + " from "
        + report.at("/first/size")
        + " to "
        + report.at("/last/size");
  }

  private Path changed(Path original, String name, UnaryOperator<String> edit) throws IOException {
    Path copy = Files.copy(original, temp.resolve(UUID.randomUUID() + ".zip"));
    try (var zip = FileSystems.newFileSystem(copy)) {
      Path entry = zip.getPath(name);
      String next = edit.apply(Files.exists(entry) ? Files.readString(entry, ISO_8859_1) : "");
      if (next == null) {
        Files.delete(entry);
      } else {
        Files.writeString(entry, next, ISO_8859_1);
      }
    }
    return copy;
  }

  /** The same, by a witness that lies: it signs the manifest again. */
  private Path forged(Path original, String name, UnaryOperator<String> edit) throws Exception {
    Path copy = changed(original, name, edit);
    try (var zip = FileSystems.newFileSystem(copy);
        var store =
            GuestFolder.open(
                node.folder.resolve("data"),
                Optional.empty(),
                "w",
                Optional.empty(),
                Instant.now())) {
      ObjectNode manifest = Json.parse(Files.readString(zip.getPath("manifest.json")));
      manifest
          .withObjectProperty("sha256")
          .put(name, Hash.sha256(Files.readAllBytes(zip.getPath(name))).hex());
      Files.writeString(
          zip.getPath("manifest.json"), store.sealer().seal(manifest, Instant.now()).toString());
    }
    return copy;
  }

  @ParameterizedTest
  @EnumSource(HeadFormat.class)
  void aPackageFromARunningNodeTellsTheWholeStoryAndNoChangeToItPasses(HeadFormat format)
      throws Exception {
    log = TestNode.sampleLog("example.com/log", format, 30);
    log.fork("other", 1, 30);
    Api api = start(TestNode.admin() + "cosign: [ed25519, ml-dsa-44]");
    push(0, 0, 3, 3, 8, 21);
    api.push(log, "other", 21, 21).join();
    String id = api.awaitAlerts("split-view fired").path("id").asText();
    node.cli("alerts", "ack", id, "--by", "on-call", "--note", "sent on");
    Path file = export();

    assertThat(verify(file, "--key", log.log().keys().get(0)).out())
        .startsWith("VERIFIED: what w saw of example.com/log; it holds PROOF OF MISBEHAVIOUR")
        .contains(
            "The last  has size 21", "Its evidence verifies", "acknowledged by on-call: sent on")
        .doesNotContain("came from the package");
    assertThat(verify(file).out()).startsWith("VERIFIED").contains("came from the package");
    assertThat(
            verify(
                    file,
                    "--key",
                    TestNode.sampleLog("example.com/log", format, 0).log().keys().get(0))
                .out())
        .startsWith("NOT VERIFIED")
        .contains("heads.jsonl:1");
    assertThat(
            Cli.run(
                    "verify",
                    "package",
                    file,
                    "--witness",
                    NoteKey.forWitness("w", SigningKey.generate().publicKey()))
                .out())
        .contains("not signed by a witness whose key was given");
    assertThat(Cli.run("verify", "package", file, "--key", log.log().keys().get(0)).code())
        .isEqualTo(2);

    String evidence = "evidence/" + id + ".json";
    UnaryOperator<String> dropSizeEight = text -> text.replaceAll("\\{\"size\":8,.*\n", "");
    Map.of(
            changed(file, "heads.jsonl", dropSizeEight), "\"heads.jsonl\" is not as it was signed",
            changed(file, "alerts.jsonl", text -> text.replace("\n", "\r\n")), "line endings",
            changed(file, "manifest.json", text -> text.replace("1970", "1971")),
                "manifest has changed",
            changed(file, evidence, text -> null), "it has no \"evidence/",
            changed(file, "extra.txt", text -> "x"), "does not list",
            forged(file, "heads.jsonl", dropSizeEight), "no proof links size 3 to size 21",
            forged(file, "alerts.jsonl", text -> text.replace("sent on", "ignored")),
                "step 1 of alert",
            forged(file, evidence, text -> text + " "), "evidence that the alert fired with",
            Files.write(temp.resolve("cut.zip"), Arrays.copyOf(Files.readAllBytes(file), 500)),
                "cut short")
        .forEach(
            (spoiled, why) ->
                assertThat(verify(spoiled).out()).startsWith("NOT VERIFIED").contains(why));
    assertThat(
            verify(forged(file, "padding", text -> " ".repeat(3 << 20)), "--max-unpacked", 2).out())
        .contains("over the limit of 2 MiB");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPeriodStartsFromTheHeadBeforeItAndRetentionEndsIt(boolean postgres) throws Exception {
    String store = postgres ? node.moveStore() : "";
    clock.jump(Duration.ofDays(-40));
    start(store + "retention: { heads: forever }");
    long[] sizes = {0, 2, 5, 9, 9, 14};
    for (int i = 1; i < sizes.length; i++) {
      push(sizes[i - 1], sizes[i]);
      clock.advance(Duration.ofDays(8));
    }
    Function<Integer, Instant> daysAgo = days -> Instant.now().minus(Duration.ofDays(days));
    assertThat(sizesIn(export())).isEqualTo("5 from 2 to 14");
    assertThat(sizesIn(export("--from", daysAgo.apply(28), "--to", daysAgo.apply(12))))
        .isEqualTo("3 from 5 to 9");
    assertThat(
            node.cli(
                    "export",
                    "--log",
                    log.log().origin(),
                    "--out",
                    temp.resolve("none.zip"),
                    "--to",
                    "2020-01-01")
                .err())
        .contains("no head and no alert");
    assertThat(node.cli("export", "--log", "typo", "--out", temp.resolve("none.zip")).code())
        .isEqualTo(2);
    assertThat(node.cli("export", "--log", log.log().origin(), "--out", node.config()).err())
        .contains("never overwritten");
    assertThat(temp.resolve("none.zip")).doesNotExist();

    start(store + "retention: { heads: 20d }");
    Api.eventually(() -> assertThat(sizesIn(export())).isEqualTo("2 from 9 to 14"));
  }

  @Test
  void headsFromBeforeAKeyRotationVerifyUnderTheNewKey() throws Exception {
    start("");
    push(0, 3);
    node.close();
    node.cli("rotate-key", "--overlap", "1ms");
    NoteKey next = start("").keys().get(0);
    push(3, 8);
    assertThat(next).isNotEqualTo(node.key);
    assertThat(Cli.run("verify", "package", export(), "--witness", next).out())
        .startsWith("VERIFIED")
        .contains("2 heads");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void opensslTimeStampsHeadsAndPackagesAndItsOutageDelaysNothing(boolean postgres)
      throws Exception {
    String store = postgres ? node.moveStore() : "";
    processes.certificate("root", "ec");
    processes.certificate("stranger", "ec");
    openssl(
        "req -x509 -nodes -days 2 -subj /CN=tsa -newkey ec -pkeyopt ec_paramgen_curve:P-256 -CA"
            + " root.pem -CAkey root-key.pem -addext extendedKeyUsage=critical,timeStamping -addext"
            + " basicConstraints=critical,CA:false -out tsa.pem -keyout tsa-key.pem");
    Files.writeString(
        temp.resolve("tsa.cnf"),
        """
        [tsa]
        default_tsa=it
        [it]
        serial=serial
        signer_digest=sha256
        default_policy=1.2.3
        digests=sha256
        ess_cert_id_alg=sha256
        """);
    List<LogServer.Taken> whileDown =
        authority.accept((taken, request) -> LogServer.reply(request, 503, new byte[0]));
    start(store + "timestamps: { url: '" + authority.url() + "', every: 100ms }");
    push(0, 3);
    Api.eventually(() -> assertThat(whileDown).hasSizeGreaterThan(1));
    push(3, 8);
    Path early = export();
    assertThat(verify(early).out()).startsWith("VERIFIED").contains("no time-stamp");
    assertThat(node.cli("stamp", early).code()).isEqualTo(1);

    authority.accept(
        (taken, request) ->
            assertThatCode(
                    () -> {
                      Files.write(temp.resolve("query"), taken.body());
                      openssl(
                          "ts -reply -config tsa.cnf -signer tsa.pem -inkey tsa-key.pem -queryfile"
                              + " query -out answer");
                      LogServer.reply(request, 200, Files.readAllBytes(temp.resolve("answer")));
                    })
                .doesNotThrowAnyException());
    assertThat(node.cli("stamp", early).out()).contains("time-stamped by");
    assertThat(node.cli("stamp", early).out()).contains("already");
    Path root = temp.resolve("root.pem");
    Api.eventually(
        () ->
            assertThat(verify(export(), "--tsa", root).out())
                .startsWith("VERIFIED")
                .contains("It existed by", "The first 8 entries existed by", "CN=tsa"));
    assertThat(verify(early).out()).contains("Give it with --tsa");
    assertThat(verify(early, "--tsa", temp.resolve("stranger.pem")).out())
        .startsWith("NOT VERIFIED")
        .contains("do not vouch");
    assertThat(verify(changed(early, "manifest.json", text -> text + "\n")).out())
        .contains("time-stamp is not on its manifest");

    try (var zip = FileSystems.newFileSystem(early)) {
      for (String name : List.of("manifest.json", "manifest.tsr")) {
        Files.copy(zip.getPath(name), temp.resolve(name));
      }
    }
    assertThat(openssl("ts -verify -data manifest.json -in manifest.tsr -CAfile root.pem"))
        .contains("Verification: OK");
  }

  private String openssl(String arguments) throws Exception {
    return processes.run(
        (Object[]) (Processes.require("openssl") + " " + arguments).split(" ", -1));
  }
}
