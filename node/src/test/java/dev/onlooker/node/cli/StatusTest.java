package dev.onlooker.node.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Json;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an operator with many logs sees first, in {@code status} and the routes behind it. */
class StatusTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();

  @Test
  void theForkComesFirstAndWarningsOfOneCauseAreOneEntry() throws Exception {
    List<SampleLog> logs =
        IntStream.range(10, 45)
            .mapToObj(i -> TestNode.sampleLog("log" + i, HeadFormat.CHECKPOINT, 5))
            .toList();
    server.fault =
        (path, request) ->
            LogServer.reply(request, request.uri().contains("/gone/") ? 410 : 502, new byte[0]);
    var settings = new StringBuilder(TestNode.admin() + "grace: 1ms\nlogs:\n");
    for (int i = 0; i < logs.size(); i++) {
      boolean isPolled = i >= 20 && i < 26;
      settings.append(
          isPolled
              ? server.polled(logs.get(i), i == 20 ? "gone" : "v")
              : TestNode.pushing(logs.get(i)));
    }
    node = new TestNode(temp, "w");
    Api api = node.start(settings.toString());
    SampleLog forked = logs.get(30);
    forked.fork("other", 1, 5);
    api.push(logs.get(31), "", 0, 5).join();
    api.push(forked, "", 0, 5).join();
    api.push(forked, "other", 5, 5).join();
    Api.eventually(
        () ->
            assertThat(api.get("/v1/status").json().path("troubledLogs").toString())
                .isEqualTo("{\"critical\":1,\"warning\":6}"));
    Api.eventually(() -> assertThat(api.alerts()).hasSize(7));

    assertThat(node.cli("status", "--brief").out())
        .startsWith("w has 35 logs and 7 open alerts, 1 critical.\n\nCRITICAL  split-view  log40")
        .containsSubsequence(
            "What to do: Check the evidence",
            "unreachable  5 logs",
            "Cause: 127.0.0.1 returned status 502",
            "Of: log31, log32, log33 and 2 more",
            "unreachable  log30",
            "status 410",
            "log40  split-view",
            "log30  failing",
            "28 logs not shown")
        .doesNotContain("log41");
    assertThat(node.cli("status", "--all").out())
        .containsSubsequence("log40  ", "log35  ", "log41  ok", "log10  waiting");
    assertThat(node.cli("status", "Status 410").out())
        .contains("log30")
        .doesNotContain("log31", "log40");
    assertThat(node.cli("status", "100%_").out())
        .contains("No log matches")
        .doesNotContain("CRITICAL");
    JsonNode critical = Json.parse(node.cli("status", "critical", "--json").out());
    assertThat(critical.path("logs").findValuesAsText("origin")).containsExactly("log40");
    assertThat(critical.at("/alertGroups"))
        .extracting(group -> group.path("kind").asText())
        .containsExactly("split-view");

    var paged = new ArrayList<String>();
    for (String cursor = ""; cursor != null; ) {
      JsonNode page = api.get("/v1/logs?order=severity&limit=4&cursor=" + cursor).json();
      paged.addAll(page.path("logs").findValuesAsText("origin"));
      cursor = page.path("next").textValue();
    }
    assertThat(paged).startsWith("log40", "log30", "log31").hasSize(35).doesNotHaveDuplicates();
  }

  @Test
  void noLogIsOkWhileTheNodeWaitsAndAPrivateLogHidesAFailingChannelFromThePublic()
      throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 5);
    SampleLog hidden = TestNode.sampleLog("hidden", HeadFormat.CHECKPOINT, 0);
    String logs =
        TestNode.admin()
            + "logs:\n"
            + TestNode.pushing(log)
            + TestNode.pushing(hidden).replace(" }", ", private: true }");
    server.fault = (path, request) -> LogServer.reply(request, 410, new byte[0]);
    node = new TestNode(temp, "w");
    node.start(logs).push(log, "", 0, 5).join();
    node.stop();
    assertThat(node.cli("restore", "--in-place").err()).isEmpty();
    Api api =
        node.start(
            logs
                + "peers: [{ url: '%1$s/a' }]\nalerts: [{ type: webhook, url: '%1$s/b' }]\n"
                    .formatted(server.url()));

    assertThat(node.cli("status").out()).containsPattern("(?s)cosigns nothing.*log +waiting +5");
    Api.eventually(
        () -> assertThat(node.adminApi().metric("onlooker_log_up{origin=\"log\"}")).isZero());
    assertThat(api.log(log.log()).path("cause").asText()).contains("recovery");

    Api.eventually(
        () ->
            assertThat(node.cli("status").out())
                .containsSubsequence("CRITICAL  recovering", "warning  channel-failing"));
    for (String path : List.of("/v1/alerts", "/v1/alert-groups")) {
      assertThat(api.get(path).text()).contains("recovering").doesNotContain("channel-failing");
    }
    assertThat(api.get("/v1/status").json().at("/openAlerts/warning").asInt()).isZero();
  }
}
