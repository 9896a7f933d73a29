package dev.onlooker.node.telemetry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.ServedCtLog;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The files in config/, and a node's metrics, before Prometheus's own programs. */
class PrometheusIT {
  private static final Path CONFIG = Vectors.PROJECT.resolve("config");

  @TempDir Path temp;
  @AutoClose Processes processes;
  @AutoClose TestNode node;

  @AutoClose final ServedCtLog ct = new ServedCtLog();

  @BeforeEach
  void create() {
    processes = new Processes(temp);
  }

  @Test
  void everyRuleHasAUnitTestThatPasses() throws Exception {
    Interop.require();
    Path tests = CONFIG.resolve("prometheus/rules-test.yml");
    assertThat(processes.run(Processes.require("promtool"), "test", "rules", tests))
        .contains("SUCCESS");
    assertThat(found("- alert: (\\w+)", Files.readString(CONFIG.resolve("prometheus/rules.yml"))))
        .isEqualTo(found("alertname: (\\w+)", Files.readString(tests)));
    processes.run(
        Processes.require("amtool"), "check-config", CONFIG.resolve("prometheus/alertmanager.yml"));
  }

  private static Set<String> found(String pattern, String text) {
    return Pattern.compile(pattern)
        .matcher(text)
        .results()
        .map(match -> match.group(1))
        .collect(Collectors.toSet());
  }

  @Test
  void prometheusScrapesANodeFiresOnAForkAndAnswersGrafanasQueries() throws Exception {
    Interop.require();
    SampleLog log = TestNode.sampleLog("a \"quoted\" \\ log", HeadFormat.CHECKPOINT, 5);
    ct.issue("unwatched.example");
    node = new TestNode(temp, "w");
    Api api =
        node.start(
            TestNode.admin()
                + "cluster: { listen: '127.0.0.1:%d', members: ['127.0.0.1:%1$d'] }\n"
                    .formatted(Ports.free())
                + "peers: [{ url: 'http://127.0.0.1:%d' }]\nbastion: { addresses: ['127.0.0.1:%1$d'] }\n"
                    .formatted(Ports.free())
                + "logs:\n"
                + ct.setting()
                + TestNode.pushing(log));
    Api prometheus = startPrometheus(node.adminApi().url());
    api.push(log, "", 0, 5).join();
    Api.eventually(
        () ->
            assertThat(query(prometheus, "onlooker_log_size == 5").at("/0/metric/origin").asText())
                .isEqualTo(log.log().origin()));
    assertThat(query(prometheus, "ALERTS{alertstate='firing'}")).isEmpty();

    log.fork("other", 1, 5);
    api.push(log, "other", 5, 5).join();
    Api.eventually(
        () ->
            assertThat(
                    query(prometheus, "ALERTS{alertstate='firing'}").findValuesAsText("alertname"))
                .containsExactly("OnlookerSplitView"));

    Api.eventually(
        () -> assertThat(query(prometheus, "onlooker_entries_position == 1")).hasSize(1));
    String metrics = node.adminApi().get("/metrics").text();
    Files.writeString(temp.resolve("metrics"), metrics);
    assertThat(
            processes.run(
                Processes.require("sh"),
                "-c",
                Processes.require("promtool") + " check metrics < metrics"))
        .isEmpty();
    String dashboard = Files.readString(CONFIG.resolve("grafana/dashboards/onlooker.json"));
    assertThat(found("(?m)^(\\w+)", metrics))
        .containsAll(
            found(
                "((?:onlooker|jvm|process)_\\w+)",
                dashboard + Files.readString(CONFIG.resolve("prometheus/rules.yml"))));
    assertThat(Json.parse(dashboard).findValuesAsText("expr"))
        .isNotEmpty()
        .allSatisfy(
            expression ->
                query(
                    prometheus,
                    expression.replace("$instance", ".+").replace("$__rate_interval", "1m")));
  }

  /** With the compose file's configuration, but for its addresses and its pace. */
  private Api startPrometheus(URI target) throws IOException {
    Files.copy(CONFIG.resolve("prometheus/rules.yml"), temp.resolve("rules.yml"));
    Files.writeString(
        temp.resolve("prometheus.yml"),
        Files.readString(CONFIG.resolve("prometheus/prometheus.yml"))
            .replace(": 5s", ": 1s")
            .replace("alertmanager:9093", "127.0.0.1:" + Ports.free())
            .replaceFirst("\"w1:7380\"[^]]*", '"' + target.getAuthority() + '"'));
    String address = "127.0.0.1:" + Ports.free();
    processes.start(
        Map.of(),
        List.of(
            Processes.require("prometheus"),
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=tsdb",
            "--web.listen-address=" + address));
    return new Api(URI.create("http://" + address));
  }

  private static JsonNode query(Api prometheus, String expression) {
    JsonNode answer =
        prometheus.get("/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8)).json();
    assertThat(answer.path("status").asText())
        .as("%s: %s", expression, answer)
        .isEqualTo("success");
    return answer.at("/data/result");
  }
}
