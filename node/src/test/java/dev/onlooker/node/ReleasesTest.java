package dev.onlooker.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.catalog.Catalog;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.Attested;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a release wrote opens, whole, in every later one. The fixtures never change. */
class ReleasesTest {
  private static final Path RELEASE =
      Vectors.PROJECT.resolve("node/src/test/resources/release-0.1");

  @TempDir Path home;
  @AutoClose final LogServer channel = new LogServer();
  @AutoClose Node node;

  private static SampleLog log(String origin) throws MalformedException {
    var log = new SampleLog(origin, HeadFormat.CHECKPOINT, SigningKey.fromSeed(new byte[32]));
    log.grow(30);
    return log;
  }

  /** Starts a copy, an hour after the fixture was written, so that nothing in it has expired. */
  private Api start() throws IOException {
    try (Stream<Path> files = Files.walk(RELEASE)) {
      for (Path file : files.skip(1).toList()) {
        Files.copy(file, home.resolve(RELEASE.relativize(file).toString()));
      }
    }
    Files.setPosixFilePermissions(
        home.resolve("data/keys.json"), PosixFilePermissions.fromString("rw-------"));
    node =
        Node.start(
            () -> Config.read(home.resolve("onlooker.yaml"), Map.of("HOOK", channel.url())),
            Clock.offset(
                Clock.systemUTC(),
                Duration.between(Instant.now(), Instant.parse("2026-12-21T17:40:00Z"))));
    return new Api(node.adminUrl().orElseThrow());
  }

  @Test
  void whatTheFirstReleaseTookFromAListIsKnownWithoutThatList() throws Exception {
    start();
    Path bare =
        Files.writeString(home.resolve("bare.yaml"), "name: w\nlisten: 127.0.0.1:0\ndata: data\n");
    // The copy's list is at another path, so what the node has just read from it is removed first.
    int removed =
        node.database()
            .write(
                sql ->
                    sql.update(
                        "DELETE FROM listed_logs WHERE source = ?",
                        home.resolve("logs.txt").toUri().toString()))
            .join();
    assertThat(removed).isEqualTo(1);

    assertThat(Catalog.find("listed.example/log", Config.read(bare, Map.of()), node.database()))
        .contains(log("listed.example/log").log());
  }

  @Test
  void theFirstReleasesKeysAndHeadsStillBindTheWitness() throws Exception {
    Api admin = start();
    var api = new Api(node.url());
    SampleLog forked = log("forked.example/log");
    forked.fork("other", 3, 30);

    assertThat(api.keys())
        .map(NoteKey::toString)
        .isEqualTo(Files.readAllLines(home.resolve("witness.txt")));
    assertThat(
            api.get("/v1/logs")
                .json()
                .path("logs")
                .valueStream()
                .map(log -> log.path("origin").asText() + " " + log.path("size")))
        .containsExactly(
            "added.example/log 13",
            "agents.example/log 13",
            "agents.example/trail 6",
            "forked.example/log 13",
            "halted.example/log 13",
            "listed.example/log 13");
    assertThat(
            Attested.open(
                    forked.log(),
                    api.get("/" + forked.log().id() + "/checkpoint").body().toArray(),
                    api.keys())
                .cosignatures())
        .hasSize(2);
    assertThat(
            admin
                .get("/v1/gossip")
                .json()
                .path("heads")
                .valueStream()
                .map(
                    head ->
                        new String(
                            Base64.getDecoder().decode(head.path("content").asText()), UTF_8)))
        .anyMatch(head -> head.contains(" other.example/w "));
    assertThat(api.push(forked, "other", 13, 21).join().status()).isEqualTo(422);
    assertThat(api.push(forked, "", 13, 21).join().status()).isEqualTo(200);
    assertThat(api.push(log("halted.example/log"), "", 13, 21).join().status()).isEqualTo(503);
    assertThat(api.push(log("added.example/log"), "", 13, 21).join().status()).isEqualTo(404);
  }

  @Test
  void itsHistoryProvesForks() throws Exception {
    Api admin = start();
    SampleLog listed = log("listed.example/log");
    listed.fork("other", 7, 30);
    byte[] head = listed.sign(listed.treeOf("other").stateAt(8)).toArray();

    // Only the proof from 6 to 13 fixes size 8, and 0.1 did not store where a proof starts.
    new Api(node.url()).post("/v1/logs/" + listed.log().id() + "/heads", head).join();

    assertThat(admin.awaitSplitView(listed.log()).summary()).contains("size 8", "size 13");
    assertThat(admin.alerts()).hasSize(3);
  }

  @Test
  void itsAlertsEvidenceHistoryAndUnsentNoticesAreAllThere() throws Exception {
    List<JsonNode> delivered = channel.acceptJson();
    Api admin = start();
    Log forked = log("forked.example/log").log();
    String witness = Files.readAllLines(home.resolve("witness.txt")).get(0);

    assertThat(admin.alerts())
        .hasSize(2)
        .first()
        .extracting(alert -> alert.path("state").asText())
        .isEqualTo("acknowledged");
    assertThat(admin.awaitSplitView(forked).larger().head().size()).isEqualTo(20);
    Api.eventually(() -> assertThat(delivered.toString()).contains("halted.example/log"));
    assertThat(admin.get("/v1/silences").text()).contains("listed.example/log");

    Path config = home.resolve("onlooker.yaml");
    Files.writeString(config, Files.readString(config).replace("${HOOK}", channel.url()));
    Cli.run(
        "export",
        "--log",
        forked.origin(),
        "--to",
        "2027-01-01T00:00:00Z",
        "--out",
        home.resolve("again.zip"),
        "--config",
        config);
    for (String name : List.of("package.zip", "again.zip")) {
      assertThat(Cli.run("verify", "package", home.resolve(name), "--witness", witness).out())
          .startsWith("VERIFIED")
          .contains("size 6", "size 13", "acknowledged by on-call: told the operator");
    }
  }
}
