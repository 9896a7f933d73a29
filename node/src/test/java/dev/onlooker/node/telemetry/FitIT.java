package dev.onlooker.node.telemetry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Home;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import io.opentelemetry.proto.collector.metrics.v1.ExportMetricsServiceRequest;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest;
import io.opentelemetry.proto.trace.v1.Span;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How the jar fits an operator's stack: OTLP, JSON logs, the shell and systemd. */
class FitIT {
  private static final String TRACE = "0af7651916cd43dd8448eb211c80319c";
  private static final String PARENT = "b7ad6b7169203331";

  @TempDir Path temp;
  @AutoClose Processes processes;

  @BeforeEach
  void create() {
    processes = new Processes(temp);
  }

  @Test
  void exportsMetricsAndTracesAsTheEnvironmentSaysAndLogsInJson() throws Exception {
    Interop.requireForSlowTest();
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 5);
    try (var collector = new LogServer();
        var logs = new LogServer()) {
      List<LogServer.Taken> exports =
          collector.accept((taken, request) -> LogServer.reply(request, 200, new byte[0]));
      processes.environment.putAll(
          Map.of(
              "OTEL_EXPORTER_OTLP_ENDPOINT", collector.url(),
              "OTEL_EXPORTER_OTLP_HEADERS", "api-key=s3cr3t",
              "OTEL_RESOURCE_ATTRIBUTES", "deployment.environment.name=staging",
              "OTEL_METRIC_EXPORT_INTERVAL", "300",
              "OTEL_BSP_SCHEDULE_DELAY", "100",
              "ONLOOKER_LOG_FORMAT", "json"));
      Home home =
          Home.create(
              temp.resolve("w"),
              "w",
              "name: w\nlisten: 127.0.0.1:0\ndata: data\nlogs:\n" + logs.polled(log, "v"));
      Processes.Started node = processes.onlooker("run", "--config", home.configFile());
      Api api = node.awaitApi();
      api.send(
              "/v1/logs",
              request ->
                  request.header("traceparent", "00-" + "1".repeat(32) + "-" + PARENT + "-00"))
          .join();
      api.send(
              "/v1/witness",
              request -> request.header("traceparent", "00-" + TRACE + "-" + PARENT + "-01"))
          .join();

      Api.eventually(
          () ->
              assertThat(spans(exports))
                  .extracting(Span::getName)
                  .contains("poll", "GET /v1/witness"));
      assertThat(spans(exports))
          .filteredOn(span -> span.getKind() == Span.SpanKind.SPAN_KIND_SERVER)
          .extracting(
              span ->
                  HexFormat.of()
                      .formatHex(span.getTraceId().concat(span.getParentSpanId()).toByteArray()))
          .containsExactly(TRACE + PARENT);
      Api.eventually(
          () -> {
            LogServer.Taken last =
                exports.stream()
                    .filter(taken -> taken.uri().equals("/v1/metrics"))
                    .reduce((a, b) -> b)
                    .orElseThrow();
            assertThat(last.headers().get("api-key")).isEqualTo("s3cr3t");
            assertThat(ExportMetricsServiceRequest.parseFrom(last.body()).toString())
                .contains(
                    "\"onlooker\"",
                    "staging",
                    "onlooker.polls",
                    "onlooker.log.size",
                    "jvm.memory.used",
                    "explicit_bounds");
          });
      assertThat(api.metric("onlooker_logs")).isEqualTo(1);

      node.process().destroy();
      assertThat(node.exitCode()).isZero();
      assertThat(node.output().lines())
          .isNotEmpty()
          // This node has no contact and no channel, and a cold JVM's first export outlasts its 300
          // ms.
          .filteredOn(
              line -> !line.matches(".*(no contact address|no channel takes|Exporter timed out).*"))
          .allSatisfy(
              line ->
                  assertThat(Json.parse(line).path("level").asText()).as(line).isEqualTo("info"));
    }
  }

  @Test
  void exportsThroughTheNodesProxyAndTriesAgain() throws Exception {
    Interop.requireForSlowTest();
    try (var proxy = new LogServer()) {
      var seen = ConcurrentHashMap.<Bytes>newKeySet();
      List<LogServer.Taken> exports =
          proxy.accept(
              (taken, request) ->
                  LogServer.reply(request, seen.add(taken.content()) ? 503 : 200, new byte[0]));
      processes.environment.putAll(
          Map.of(
              "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "http://collector.localhost/v1/traces",
              "OTEL_EXPORTER_OTLP_COMPRESSION", "gzip",
              "OTEL_BSP_SCHEDULE_DELAY", "100",
              "no_proxy", "other.test",
              "http_proxy", proxy.url()));
      Home home =
          Home.create(
              temp.resolve("w"),
              "w",
              "name: w\nlisten: 127.0.0.1:0\ndata: data\nhttp: { proxyLoopback: true }\n");
      processes.onlooker("run", "--config", home.configFile()).awaitApi().get("/v1/witness");

      Api.eventually(() -> assertThat(exports).hasSizeGreaterThan(seen.size()));
      assertThat(exports.get(0).uri()).isEqualTo("http://collector.localhost/v1/traces");
      var packed = new GZIPInputStream(new ByteArrayInputStream(exports.get(0).body()));
      assertThat(ExportTraceServiceRequest.parseFrom(packed).getResourceSpansList()).isNotEmpty();
    }
  }

  private static List<Span> spans(List<LogServer.Taken> exports) throws IOException {
    var spans = new ArrayList<Span>();
    for (LogServer.Taken export : exports) {
      if (export.uri().equals("/v1/traces")) {
        ExportTraceServiceRequest.parseFrom(export.body())
            .getResourceSpansList()
            .forEach(
                resource ->
                    resource
                        .getScopeSpansList()
                        .forEach(scope -> spans.addAll(scope.getSpansList())));
      }
    }
    return spans;
  }

  @ParameterizedTest
  @CsvSource({
    "onlooker ver, verify",
    "onlooker verify evi, evidence",
    "onlooker run --log, --log-format"
  })
  void bashCompletesCommandsAndOptions(String typed, String completed) throws Exception {
    Files.writeString(temp.resolve("completion"), Cli.run("completion").out());
    assertThat(
            processes.run(
                Processes.require("bash"),
                "-c",
                "source ./completion; COMP_LINE=$0; COMP_WORDS=($0);"
                    + " COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _complete_onlooker 2>&-; echo"
                    + " ${COMPREPLY[@]}",
                typed))
        .isEqualToIgnoringWhitespace(completed);
  }

  @Test
  void systemdAcceptsTheUnitAndRatesItWellConfined() throws Exception {
    Interop.require();
    Path unit = temp.resolve("onlooker.service");
    Files.writeString(
        unit,
        Files.readString(Vectors.PROJECT.resolve("config/onlooker.service"))
            .replace("/usr/bin/java", Processes.JAVA));
    String analyze = Processes.require("systemd-analyze");
    assertThat(processes.run(analyze, "verify", unit)).doesNotContain("onlooker.service");
    assertThat(processes.run(analyze, "security", "--offline=true", "--threshold=20", unit))
        .contains("Overall exposure");
  }
}
