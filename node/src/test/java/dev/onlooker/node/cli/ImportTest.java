package dev.onlooker.node.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Node;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Note;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ImportTest {
  private static final Path FIXTURE =
      Vectors.PROJECT.resolve("node/src/test/resources/omniwitness");
  private static final String PUBLISHED_KEY =
      "omni.example/w+4a77aed6+BFnY+KbVd+jVhRrXDeRAc4JoscCavbBUVRdEiSbBRB9b";

  @TempDir Path temp;
  private Path database;

  @BeforeEach
  void copy() throws Exception {
    database = Files.copy(FIXTURE.resolve("witness.db"), temp.resolve("witness.db"));
  }

  private static SampleLog log(String origin) throws Exception {
    var log = new SampleLog(origin, HeadFormat.CHECKPOINT, SigningKey.fromSeed(new byte[32]));
    log.grow(30);
    return log;
  }

  @Test
  void goesOnFromOmniwitnesssHeadsUnderItsKeys() throws Exception {
    try (Connection other = DriverManager.getConnection("jdbc:sqlite:" + database);
        Statement change = other.createStatement()) {
      change.execute("UPDATE logs SET disabled = true WHERE origin = 'b.example/log'");
    }
    Cli init =
        Cli.run(
            "init",
            temp.resolve("w"),
            "--listen",
            "127.0.0.1:0",
            "--import",
            database,
            "--key",
            FIXTURE.resolve("ed25519.key"),
            "--key",
            FIXTURE.resolve("ml-dsa-44.key"));
    assertThat(init.out())
        .contains(
            PUBLISHED_KEY,
            "omni.example/w+3f7a365f+",
            "Imported 2 heads and 3 logs from omniwitness");

    try (Node node =
        Node.start(
            () -> Config.read(temp.resolve("w/onlooker.yaml"), Map.of()), Clock.systemUTC())) {
      var api = new Api(node.url());
      SampleLog a = log("a.example/log");
      assertThat(
              Note.parse(api.get("/" + a.log().id() + "/checkpoint").body().toArray())
                  .signers(api.keys()))
          .hasSize(2);
      assertThat(api.push(a, "", 0, 9).join().text()).isEqualTo("6\n");
      a.fork("other", 2, 9);
      assertThat(api.push(a, "other", 6, 9).join().status()).isEqualTo(422);
      api.awaitSplitView(a.log());
      assertThat(api.push(a, "", 6, 9).join().text()).hasLineCount(2);
      assertThat(api.push(log("b.example/log"), "", 21, 30).join().status()).isEqualTo(404);
      assertThat(api.push(log("quiet.example/log"), "", 0, 30).join().status()).isEqualTo(200);
    }
  }

  @Test
  void refusesWhatWouldPartAKeyFromItsHeadsAndWritesNothing() throws Exception {
    Path key = FIXTURE.resolve("ed25519.key");
    Path stranger =
        Files.writeString(temp.resolve("stranger.pem"), PemKeys.write(SigningKey.generate()));
    Path folder = temp.resolve("w");

    Map.of(
            List.of("--key", key), "go together",
            List.of("--import", database, "--name", "w"), "go together",
            List.of("--import", database, "--key", key, "--name", "renamed"), "the key's own name",
            List.of("--import", database, "--key", stranger, "--name", "omni.example/w"),
                "none of its heads",
            List.of("--import", stranger, "--key", key), "SQLite",
            List.of("--import", temp.resolve("absent"), "--key", key), "no such file")
        .forEach(
            (options, cause) -> {
              Cli init =
                  Cli.run(Stream.concat(Stream.of("init", folder), options.stream()).toArray());
              assertThat(init.code()).isEqualTo(2);
              assertThat(init.err()).contains(cause).hasLineCount(1);
            });
    assertThat(folder).doesNotExist();
  }
}
