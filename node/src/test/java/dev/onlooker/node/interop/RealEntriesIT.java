package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Processes;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.interop.CertificateAuthority.Issuance;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What is submitted to the servers that public logs run is found, proven and told. */
@Timeout(600) // The first run on a machine compiles the Go programs.
class RealEntriesIT {
  private static final String DOMAIN = "watchlist: [{ domain: .watched.example }]\n";

  @TempDir Path temp;
  @AutoClose WatchingNode node;
  @AutoClose Processes processes;
  private Path peers;

  @BeforeEach
  @Timeout(600)
  void create() throws Exception {
    peers = GoTools.path("peers");
    node = new WatchingNode(temp);
    processes = new Processes(temp);
  }

  @ParameterizedTest
  @ValueSource(strings = {"static-ct", "rfc6962"})
  void findsCertificatesAndTellsOnceOfAPrecertificateAndItsCertificate(String type)
      throws Exception {
    Path folder = temp.resolve("log");
    try (CtLog log =
        type.equals("rfc6962")
            ? new Ctfe(folder, Algorithm.P256)
            : new TesseraCt(folder, Algorithm.P256)) {
      String origin = log.log.origin();
      log.start();
      log.submit(log.authority.certificate("earlier.watched.example")).join();
      log.awaitSize(1);
      log.growTo(5);
      node.start("entries: new\n" + DOMAIN + "logs:\n" + log.polled());
      node.awaitRead(origin, 5);

      Issuance issued = log.authority.issuance("other.test", "www.watched.example");
      log.submit(issued.precertificate()).join();
      log.awaitSize(6);
      log.growTo(260);
      log.submit(issued.certificate()).join();
      log.awaitSize(261);
      log.submit(log.authority.precertificate("*.example")).join();
      node.awaitRead(origin, 262);

      List<String> found =
          List.of("5 www.watched.example", "260 www.watched.example", "261 *.example");
      List<JsonNode> matches = node.provenMatches(origin, log.key);
      assertThat(places(matches)).isEqualTo(found);
      assertThat(matches.get(0).path("certificateSha256").asText())
          .isEqualTo(Hash.sha256(issued.precertificate().getEncoded()).hex());
      awaitNotices(found.get(0), found.get(2));
      JsonNode told = node.notices.get(0).path("match");
      assertThat(told.path("issuer").asText()).isEqualTo("CN=Test Root");
      assertThat(told.path("notAfter").asText())
          .isEqualTo(issued.certificate().getNotAfter().toInstant().toString());

      assertThat(scan(log)).startsWith("0 earlier.watched.example").containsAll(found).hasSize(4);
      assertThat(scan(log, "--from", 133, "--to", 261)).containsExactly(found.get(1));
    }
  }

  @Test
  void findsSignaturesInRekorV2ByKeyAndByIdentity() throws Exception {
    String github = "https://token.actions.githubusercontent.com";
    String workflow = "https://github.com/acme/app/.github/workflows/release.yml@refs/heads/main";
    KeyPair release = ServerKeys.generate(Algorithm.P256);
    Path key =
        ServerKeys.writePem(
            temp.resolve("release.pub"), "PUBLIC KEY", release.getPublic().getEncoded());
    var fulcio = new CertificateAuthority();
    try (var log = new RekorTiles(temp.resolve("log"), Algorithm.ED25519)) {
      log.start();
      log.submit("release".getBytes(UTF_8), release).join();
      node.start(
          """
          entries: all
          watchlist:
            - key: '%s'
            - { identity: 'https://github.com/acme/*', issuer: '%s' }
            - identity: alice@acme.example
          logs:
          %s\
          """
              .formatted(key, github, log.polled()));
      log.growTo(255);
      for (List<String> signer :
          List.of(
              List.of(workflow, github),
              List.of(workflow, "https://issuer.test"),
              List.of("https://github.com/acmeish/app", github),
              List.of("alice@acme.example", "https://issuer.test"))) {
        KeyPair once = ServerKeys.generate(Algorithm.P256);
        log.submit(
                "app".getBytes(UTF_8), once, fulcio.forSigner(once, signer.get(0), signer.get(1)))
            .join();
      }
      node.awaitRead(log.log.origin(), 259);

      List<JsonNode> matches = node.provenMatches(log.log.origin(), log.key);
      assertThat(indexes(matches)).containsExactly(0L, 255L, 258L);
      assertThat(matches.get(0).path("item").asText()).isEqualTo(key.toString());
      assertThat(matches.get(0).path("artifact").asText())
          .isEqualTo("sha256:" + Hash.sha256("release".getBytes(UTF_8)).hex());
      assertThat(matches.get(1).path("oidcIssuer").asText()).isEqualTo(github);
      awaitNotices(places(matches).get(0), "255 " + workflow, "258 alice@acme.example");
    }
  }

  /** The entries are those of {@code history} in serve.go. */
  @Test
  void findsAModuleAndASubmitterInWhatGosServersServe() throws Exception {
    SigningKey key = SigningKey.fromSeed(new byte[32]);
    Api logs =
        processes
            .start(Map.of(), List.of(peers, "serve", GoTools.signerKey("sum.example", key)))
            .awaitApi();
    byte[] seed = new byte[32];
    seed[0] = 42;
    Path submitter = temp.resolve("submitter.pub");
    ServerKeys.writePem(
        submitter,
        "PUBLIC KEY",
        Base64.getDecoder().decode(SigningKey.fromSeed(seed).publicKey().toString()));
    String sumdb = "go.sum database tree";
    String sigsum = "sigsum.org/v1/tree/" + Hash.sha256(key.publicKey().material()).hex();
    logs.post("/history/a/90", new byte[0]).join();
    node.start(
        """
        entries: all
        watchlist: [{ module: a.example/m7 }, { key: '%1$s' }]
        logs:
          - { origin: %2$s, key: '%4$s', type: sumdb, url: '%5$s/sumdb', poll: 50ms }
          - { origin: %3$s, key: '%4$s', type: sigsum, url: '%5$s/sigsum', poll: 50ms }
        """
            .formatted(submitter, sumdb, sigsum, key.publicKey(), logs.url()));
    node.awaitRead(sumdb, 90);
    node.awaitRead(sigsum, 90);
    logs.post("/history/a/343", new byte[0]).join();
    node.awaitRead(sumdb, 343);
    node.awaitRead(sigsum, 343);

    List<JsonNode> versions = node.provenMatches(sumdb, key.publicKey().toString());
    assertThat(indexes(versions)).containsExactly(7L, 107L, 207L, 307L);
    assertThat(versions.get(3).path("version").asText()).isEqualTo("v1.0.307");
    assertThat(indexes(node.provenMatches(sigsum, key.publicKey().toString())))
        .containsExactly(42L, 142L, 242L, 342L);
  }

  @Test
  void auditsATesseraLogAndFindsTheEntryThatWasChangedOnItsDisk() throws Exception {
    SigningKey key = SigningKey.generate();
    Path files = temp.resolve("tessera");
    processes.run(peers, "tessera", files, GoTools.signerKey("tessera.example", key), 70_000);
    try (var server = new LogServer()) {
      server.serve(files::resolve);
      Object[] scan = {
        "scan",
        "--origin",
        "tessera.example",
        "--key",
        NoteKey.forLog("tessera.example", key.publicKey()),
        "--type",
        "tiles",
        "--url",
        server.url()
      };
      Cli whole = Cli.run(scan);
      assertThat(whole.code()).as(whole::toString).isZero();

      Path bundle = files.resolve("tile/entries/260");
      Files.writeString(bundle, Files.readString(bundle).replace("entry 66600 ", "ENTRY 66600 "));

      Cli damaged = Cli.run(scan);
      assertThat(damaged.code()).as(damaged::toString).isEqualTo(1);
      assertThat(damaged.out() + damaged.err()).containsPattern("66,?600");
    }
  }

  /** Notices go in order, so by the last there is none still to come. */
  private void awaitNotices(String... places) {
    Api.eventually(
        () ->
            assertThat(places(node.notices.stream().map(notice -> notice.path("match")).toList()))
                .containsExactlyInAnyOrder(places));
  }

  private static List<String> scan(RealLog log, Object... range) throws Exception {
    var command =
        new ArrayList<Object>(
            List.of(
                "scan",
                "--origin",
                log.log.origin(),
                "--key",
                log.key,
                "--type",
                log.type.id(),
                "--url",
                log.url(),
                "--domain",
                ".watched.example",
                "--json"));
    command.addAll(List.of(range));
    Cli scan = Cli.run(command.toArray());
    assertThat(scan.code()).as(scan::toString).isZero();
    var matches = new ArrayList<JsonNode>();
    for (String line : scan.out().lines().toList()) {
      matches.add(Json.parse(line));
    }
    return places(matches);
  }

  private static List<String> places(List<JsonNode> matches) {
    return matches.stream()
        .map(match -> match.path("index") + " " + match.path("matched").asText())
        .toList();
  }

  private static List<Long> indexes(List<JsonNode> matches) {
    return matches.stream().map(match -> match.path("index").asLong()).toList();
  }
}
