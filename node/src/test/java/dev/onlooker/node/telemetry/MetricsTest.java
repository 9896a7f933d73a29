package dev.onlooker.node.telemetry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MetricsTest {
  @TempDir Path temp;
  @AutoClose TestNode node;

  @Test
  void neitherManyLogsNorStrangePathsAddSeriesAndAPrivateLogHasNone() throws Exception {
    List<SampleLog> logs =
        IntStream.range(10, 40)
            .mapToObj(i -> TestNode.sampleLog("log" + i, HeadFormat.CHECKPOINT, 5))
            .toList();
    SampleLog hidden = TestNode.sampleLog("hidden", HeadFormat.CHECKPOINT, 5);
    node = new TestNode(temp, "w");
    Api api =
        node.start(
            "limits: { logSeries: 2 }\nlogs:\n"
                + logs.stream().map(TestNode::pushing).collect(Collectors.joining())
                + TestNode.pushing(hidden).replace(" }", ", private: true }"));
    assertThat(api.get("/metrics").text())
        .contains("log10")
        .doesNotContain("onlooker_last_cosignature_age");
    for (SampleLog log : List.of(hidden, logs.get(20), logs.get(21), logs.get(29))) {
      api.push(log, "", 0, 5).join();
      api.get("/" + log.log().origin());
      api.get("/v1/logs/" + log.log().id());
    }
    logs.get(29).fork("other", 1, 5);
    api.push(logs.get(29), "other", 5, 5).join();

    Api.eventually(
        () ->
            assertThat(
                    api.get("/metrics")
                        .text()
                        .lines()
                        .filter(line -> line.startsWith("onlooker_log_up")))
                .containsExactly(
                    "onlooker_log_up{origin=\"log30\"} 1.0",
                    "onlooker_log_up{origin=\"log39\"} 0.0"));
    assertThat(api.get("/metrics").text()).doesNotContain("hidden", "log31");
    assertThat(api.metric("onlooker_logs_without_series")).isEqualTo(28);
    assertThat(api.metric("onlooker_logs_by_status{status=\"waiting\"}")).isEqualTo(27);
    assertThat(api.metric("onlooker_http_requests_total{code=\"404\",route=\"other\"}"))
        .isEqualTo(4);
    assertThat(api.metric("onlooker_http_request_duration_seconds_count{route=\"/v1/logs/{log}\"}"))
        .isEqualTo(4);
    assertThat(api.metric("onlooker_http_requests_total{code=\"422\",route=\"/add-checkpoint\"}"))
        .isEqualTo(1);
    assertThat(api.metric("onlooker_commit_writes_sum")).isEqualTo(3);
    assertThat(api.metric("onlooker_alerts_open{kind=\"split-view\"}")).isEqualTo(1);
  }
}
