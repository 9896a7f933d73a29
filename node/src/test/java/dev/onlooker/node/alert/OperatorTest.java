package dev.onlooker.node.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OperatorTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  private final SampleLog log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 20);

  private String fork(String settings) throws Exception {
    node = new TestNode(temp, "w");
    log.fork("other", 1, 20);
    Api api = node.start(settings);
    api.push(log, "", 0, 5).join();
    api.push(log, "other", 5, 5).join();
    return api.awaitAlerts("split-view fired").path("id").asText();
  }

  private int push(long from, long to) {
    return node.api().push(log, "", from, to).join().status();
  }

  @Test
  void aHaltOutlivesARestartAndAResolveUntilTheOperatorResumes() throws Exception {
    String settings = TestNode.admin() + "onFork: halt\nlogs:\n" + TestNode.pushing(log);
    String id = fork(settings);
    assertThat(push(5, 9)).isEqualTo(503);
    node.start(settings);
    assertThat(node.api().push(log, "", 5, 9).join().text())
        .contains("halted until the operator resumes it");
    assertThat(node.cli("status").out()).contains("1 log and 1 open alert", "split-view, halted");

    assertThat(node.cli("alerts", "resolve", id, "--by", "on-call").code()).isZero();
    assertThat(node.api().log(log.log()).path("status").asText()).isEqualTo("halted");
    assertThat(push(5, 9)).isEqualTo(503);
    assertThat(
            node.cli("logs", "resume", "example.com/log", "--by", "on-call", "--note", "reported")
                .code())
        .isZero();
    assertThat(push(5, 9)).isEqualTo(200);
    assertThat(node.cli("logs", "resume", "example.com/log").err()).contains("not halted");
    assertThat(node.cli("alerts", "show", id).out())
        .containsSubsequence(
            "fired", "halted", "resolved by on-call", "resumed by on-call: reported");
    assertThat(node.api().push(log, "other", 9, 12).join().status()).isEqualTo(422);
  }

  @Test
  void aLogsOwnSettingComesBeforeTheNodes() throws Exception {
    fork("onFork: halt\nlogs:\n" + TestNode.pushing(log).replace(" }", ", onFork: continue }"));
    assertThat(push(5, 9)).isEqualTo(200);
    assertThat(node.cli("alerts").out()).contains("critical  split-view  fired");
    assertThat(node.cli("alerts", "silence", "--everything", "--for", "1h").err())
        .contains("has no admin listener");
  }

  @Test
  void whatAnOperatorWritesIsForOperatorsOnly() throws Exception {
    String id = fork(TestNode.admin() + "logs:\n" + TestNode.pushing(log));
    assertThat(
            node.cli("alerts", "ack", id, "--by", "on-call", "--note", "ticket 7\u001b[2J").out())
        .startsWith("Acknowledged");
    assertThat(node.cli("alerts", "silence", id, "--for", "2h", "--by", "on-call").code()).isZero();
    assertThat(node.cli("alerts").out()).contains("acknowledged", "SILENCED UNTIL");
    assertThat(node.cli("alerts", "show", id).out())
        .contains("What to do", "acknowledged by on-call: ticket 7\\u001b", "silenced until");
    assertThat(node.api().get("/v1/alerts/" + id).text() + node.api().get("/v1/alerts").text())
        .contains("acknowledgedAt")
        .doesNotContain("on-call", "ticket");
    assertThat(node.api().post("/v1/alerts/" + id + "/resolve", new byte[0]).join().status())
        .isEqualTo(404);
    var admin =
        new Api(
            URI.create(
                "http://" + Config.read(node.config(), Map.of()).admin().orElseThrow().listen()));
    assertThat(
            admin
                .post("/v1/alerts/" + id + "/resolve", "{\"by\":\"x\"}".getBytes(UTF_8))
                .join()
                .status())
        .isEqualTo(401);

    assertThat(node.cli("alerts", "silence", id, "--for", "0").code()).isZero();
    assertThat(node.cli("alerts").out()).doesNotContain("SILENCED");
    assertThat(node.cli("alerts", "silence", id, "--for", "0").err()).contains("no silence");
    assertThat(node.cli("alerts", "silence", "--for", "1h").code()).isEqualTo(2);
    assertThat(node.cli("alerts", "silence", "--kind", "down", "--for", "1h").err())
        .contains("not one of", "unreachable");
    assertThat(node.cli("alerts", "silence", "--log", "typo", "--for", "1h").err())
        .contains("no log \"typo\"");
    assertThat(node.cli("alerts", "show", "0".repeat(24)).err()).contains("no such alert");
    assertThat(node.cli("alerts", "show", "../logs").code()).isEqualTo(2);
  }
}
