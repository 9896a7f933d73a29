package dev.onlooker.node.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Ports;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyPairGenerator;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CatalogTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();
  private final SampleLog first = TestNode.sampleLog("first", HeadFormat.CHECKPOINT, 9);
  private final SampleLog second = TestNode.sampleLog("second", HeadFormat.CHECKPOINT, 9);
  private final int adminPort = Ports.free();
  private final String admin = "admin: { listen: '127.0.0.1:" + adminPort + "' }\n";

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
  }

  private void publish(String text) {
    server.fault = (path, request) -> LogServer.reply(request, 200, text.getBytes(UTF_8));
    server.awaitRequests(2);
  }

  private static String list(SampleLog... logs) {
    return "logs/v0\n"
        + Arrays.stream(logs)
            .map(log -> "vkey " + log.log().keys().get(0) + "\nqpd 1\ncontact c\n")
            .collect(Collectors.joining());
  }

  private Cli command(Object... arguments) {
    return Cli.run(
        Stream.concat(
                Arrays.stream(arguments),
                Stream.of("--config", node.folder.resolve("onlooker.yaml")))
            .toArray());
  }

  private int push(SampleLog log) {
    return node.api().push(log, "", 0, 0).join().status();
  }

  @Test
  void aListAddsLogsButNeverChangesRemovesOrEnablesOne() throws Exception {
    String settings = admin + "logLists: [{ url: '" + server.url() + "/list', refresh: 20ms }]";
    SampleLog impostor = TestNode.sampleLog("first", HeadFormat.CHECKPOINT, 0);
    node.start(settings);
    publish(list(first));
    assertThat(List.of(push(first), push(second))).containsExactly(200, 404);

    publish(list(impostor, second));
    assertThat(List.of(push(first), push(impostor), push(second))).containsExactly(200, 403, 200);

    assertThat(command("logs", "disable", "second").code()).isZero();
    publish("logs/v0\nnonsense");
    node.start(settings);
    assertThat(List.of(push(first), push(second))).containsExactly(200, 404);
    publish(list(impostor, second));
    assertThat(List.of(push(first), push(impostor), push(second))).containsExactly(200, 403, 404);

    command("logs", "enable", "second");
    assertThat(push(second)).isEqualTo(200);
    node.start("");
    assertThat(push(first)).isEqualTo(404);
  }

  @Test
  void aListCannotPutACtLogsKeyUnderASecondOrigin() throws Exception {
    String key =
        Bytes.of(KeyPairGenerator.getInstance("EC").generateKeyPair().getPublic().getEncoded())
            .base64();
    Path list =
        Files.writeString(
            temp.resolve("list"),
            "{\"operators\": [{\"logs\": [{\"key\": \"%s\", \"url\": \"%s/b\"}]}]}"
                .formatted(key, server.url()));

    Api api =
        node.start(
            "logs: [{ origin: a, type: rfc6962, key: '%s' }]\nlogLists: ['%s']"
                .formatted(key, list));

    assertThat(api.get("/v1/logs").json().findValuesAsText("origin")).containsExactly("a");
    assertThat(command("check-config").out()).contains("one origin only");
  }

  @Test
  void anOperatorAddsDisablesAndReloadsLogsWithoutARestart() throws Exception {
    Api api = node.start(admin);
    server.polled(first, "w");
    Path file = node.folder.resolve("onlooker.yaml");

    assertThat(
            command(
                    "logs",
                    "add",
                    "first",
                    "--key",
                    first.log().keys().get(0),
                    "--type",
                    "tiles",
                    "--url",
                    server.url() + "/" + first.log().id() + "/w",
                    "--poll",
                    "20ms")
                .err())
        .isEmpty();
    api.awaitSize(first.log(), 9);
    Files.writeString(file, "logs:\n" + TestNode.pushing(second), StandardOpenOption.APPEND);
    assertThat(command("reload").code()).isZero();
    assertThat(push(second)).isEqualTo(200);
    assertThat(command("logs", "add", "second", "--key", first.log().keys().get(0)).err())
        .contains("it is in the configuration file");

    command("logs", "disable", "first");
    assertThat(command("logs", "list").out())
        .containsPattern("first +tiles +9 +disabled")
        .containsPattern("second +push +0 +ok");
    first.grow(3);
    command("logs", "enable", "first");
    api.awaitSize(first.log(), 12);

    Files.writeString(file, "nonsense: 1\n", StandardOpenOption.APPEND);
    assertThatThrownBy(() -> node.reload().join()).hasMessageContaining("unknown key \"nonsense\"");
    assertThat(push(second)).isEqualTo(200);

    first.grow(3);
    node.start("").awaitSize(first.log(), 15);
  }

  @Test
  void changesNeedTheAdminListenerAndItsToken() throws Exception {
    Api open = node.start(admin + "logs:\n" + TestNode.pushing(first));
    var operator = new Api(URI.create("http://127.0.0.1:" + adminPort));
    Path tokenFile = node.folder.resolve("data/admin.token");
    String token = Files.readString(tokenFile).strip();
    BiFunction<Api, String, List<Integer>> statuses =
        (api, given) ->
            Stream.of("/v1/reload", "/v1/logs", "/v1/logs/" + first.log().id() + "/disable")
                .map(
                    path ->
                        api.send(
                                path,
                                request ->
                                    request
                                        .header("Authorization", "Bearer " + given)
                                        .POST(HttpRequest.BodyPublishers.noBody()))
                            .join()
                            .status())
                .toList();

    assertThat(statuses.apply(open, token)).allMatch(status -> status == 404 || status == 405);
    assertThat(statuses.apply(operator, "guess")).containsOnly(401);
    assertThat(push(first)).isEqualTo(200);
    assertThat(statuses.apply(operator, token)).containsExactly(204, 400, 204);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(tokenFile)))
        .isEqualTo("rw-------");
  }

  @Test
  void aKeyThatIsRemovedByAReloadCanNoLongerAccuseItsLog() throws Exception {
    SampleLog thief = TestNode.sampleLog("first", HeadFormat.CHECKPOINT, 0);
    thief.fork("forged", 0, 9);
    NoteKey kept = first.log().keys().get(0);
    String keys = "'" + kept + "', '" + thief.log().keys().get(0) + "'";
    Api api = node.start("logs: [{ origin: first, key: [" + keys + "] }]");
    api.push(first, "", 0, 3).join();
    assertThat(
            api.post(
                    "/v1/logs/" + first.log().id() + "/heads",
                    thief.sign(thief.treeOf("forged").stateAt(9)).toArray())
                .join()
                .status())
        .isEqualTo(202);
    Path file = node.folder.resolve("onlooker.yaml");
    Files.writeString(file, Files.readString(file).replace(keys, "'" + kept + "'"));
    node.reload().join();

    assertThat(api.push(first, "", 3, 9).join().status()).isEqualTo(200);
    // An alert would have been committed before this second cosignature.
    api.push(first, "", 9, 9).join();
    assertThat(api.alerts()).isEmpty();
  }
}
