package dev.onlooker.node.cli;

import static dev.onlooker.node.cli.Cli.run;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.TestNode;
import dev.onlooker.node.config.UserPaths;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import java.io.RandomAccessFile;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypedCommandsTest {
  private static final NoteKey KEY = NoteKey.forWitness("w", SigningKey.generate().publicKey());

  @TempDir Path temp;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          stauts                         | unknown command "stauts"; did you mean "status"?
          start                          | unknown command "start"; see "onlooker --help"
          logs lsit                      | did you mean "list"?
          run --confg a.yaml             | unknown option "--confg"; did you mean "--config"?
          run --config a.yaml --colour   | unknown option "--colour"; see "onlooker run --help"
          run a.yaml                     | did you mean "--config a.yaml"?
          run --config\u00a0a.yaml       | it has a no-break space
          verify package p.zip           | with --witness
          """)
  void namesWhatIsWrongWithACommandLine(String line, String message) {
    Cli result = run((Object[]) line.split(" "));

    assertThat(result.code()).isEqualTo(2);
    assertThat(result.err()).contains(message).hasLineCount(1);
  }

  @Test
  void aFileThatCannotBeReadIsNamedWithItsCause() throws Exception {
    Path huge = temp.resolve("huge");
    try (var sparse = new RandomAccessFile(huge.toFile(), "rw")) {
      sparse.setLength(400_000_000);
    }
    Map.of(
            huge,
            "over the limit of",
            temp,
            "it is a folder",
            temp.resolve("absent"),
            "no such file")
        .forEach(
            (file, cause) ->
                assertThat(
                        List.of(
                            run("run", "--config", file),
                            run("verify", "evidence", file, "--key", KEY),
                            run("verify", "evidence", "-", "--policy", file)))
                    .allSatisfy(
                        result -> {
                          assertThat(result.code()).isEqualTo(2);
                          assertThat(result.err()).contains(file + ": ", cause).hasLineCount(1);
                        }));
  }

  @Test
  void takesALongDashCurlyQuotesAndATildeAfterAnEqualsSign() throws Exception {
    Path file = Files.writeString(temp.resolve("a.yaml"), "name: w\nlisten: 7380\ndata: data\n");
    Path fromHome = UserPaths.resolve(temp, "~").toRealPath().relativize(file.toRealPath());

    assertThat(run("check-config", "\u2014config=\u201c~/" + fromHome + "\u201d").out())
        .contains("127.0.0.1:7380");
  }

  @Test
  void anEmptyCopyOfATrailIsNoComparison() {
    assertThat(run("verify", "trail", "a.jsonl", "--against", temp).err()).contains("is empty");
  }

  @Test
  void saysWhenARunningNodeNeedsARestart() throws Exception {
    try (var node = new TestNode(temp, "w")) {
      node.start(TestNode.admin());
      String atStart = Files.readString(node.config());

      Files.writeString(node.config(), atStart + "peers: { url: 'http://127.0.0.1:1' }\n");
      assertThat(node.cli("reload").out()).contains("need a restart: peers");
      assertThat(
              node.adminApi()
                  .send(
                      "/v1/reload",
                      request ->
                          request
                              .header("Authorization", "Bearer " + node.token())
                              .POST(HttpRequest.BodyPublishers.noBody()))
                  .join()
                  .status())
          .isEqualTo(204);
      Files.writeString(node.config(), atStart + "grace: 1h\n");
      assertThat(node.cli("reload").out()).isEqualToIgnoringNewLines("Reloaded.");
      Files.writeString(node.config(), atStart.replaceFirst("admin: .*", TestNode.admin()));
      assertThat(node.cli("status").err()).contains("has no admin listener at", "restart the node");
      node.stop();
      assertThat(node.cli("status").err()).contains("start it with");
    }
  }

  @Test
  void theKeyFileThatInitWritesFollowsARotation() throws Exception {
    Path file = temp.resolve("witness.vkey");
    String made = run("init", temp, "--name", "w").out();
    String first = Files.readString(file);
    String rotated = run("rotate-key", "--config", temp.resolve("onlooker.yaml")).out();

    assertThat(made).contains("Ed25519:\n" + first);
    assertThat(rotated).contains(Files.readString(file)).doesNotContain(first);
  }
}
