package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.merkle.Hash;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  private final SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);
  private final SampleLog hidden = TestNode.sampleLog("hidden", HeadFormat.CHECKPOINT, 9);
  private Api api;

  @BeforeEach
  void start() throws Exception {
    node = new TestNode(temp, "w");
    api =
        node.start(
            "logs:\n"
                + TestNode.pushing(log)
                + TestNode.pushing(hidden).replace(" }", ", private: true }"));
    log.fork("other", 2, 9);
    api.push(log, "", 0, 5).join();
  }

  private JsonNode check(String content, String query) {
    return api.post("/v1/check" + query, content.getBytes(UTF_8)).join().json();
  }

  private static String head(SampleLog log, String viewer, int size) {
    return new String(log.sign(log.treeOf(viewer).stateAt(size)).toArray(), UTF_8);
  }

  private static String withKeyOf(SampleLog log) {
    return "?key=" + URLEncoder.encode(log.log().keys().get(0).toString(), UTF_8);
  }

  @Test
  void setsACheckpointAgainstOursAndRaisesNothing() {
    assertThat(
            Stream.of(
                head(log, "", 5), head(log, "other", 5), head(log, "other", 4), head(log, "", 9)))
        .extracting(head -> check(head, "").path("relation").asText())
        .containsExactly("same", "conflict", "smaller", "larger");
    assertThat(
            check(api.get("/" + log.log().id() + "/checkpoint").text(), "")
                .at("/cosignatures/0/name")
                .asText())
        .isEqualTo("w");
    assertThat(api.alerts()).isEmpty();
  }

  @Test
  void namesWhatIsWrong() {
    String good = head(log, "", 5);
    Map.of(
            good.replace("\n5\n", "\n6\n"),
            "does not verify",
            good.replace("\n", "\r\n"),
            "CRLF",
            "\uFEFF" + good,
            "byte-order mark",
            good.replace("\n5\n", "\n5 \n"),
            "spaces or blank lines",
            head(hidden, "", 5),
            "has no key for the log \"hidden\"",
            "{\"origin\": \"log\"}",
            "\"format\" is missing",
            "",
            "neither")
        .forEach(
            (content, reason) ->
                assertThat(check(content, "").path("reason").asText()).contains(reason));
  }

  @Test
  void aStrangersKeyCannotFrameAKnownLog() {
    SampleLog impostor = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    impostor.fork("x", 0, 5);
    JsonNode verdict = check(head(impostor, "x", 5), withKeyOf(impostor));
    assertThat(verdict.path("keys").asText()).isEqualTo("given");
    assertThat(verdict.has("relation")).isFalse();
    assertThat(check(head(impostor, "x", 5), "").path("verified").asBoolean(true)).isFalse();
  }

  @Test
  void verifiesEvidenceAndRefusesItOnceAltered() {
    api.push(log, "other", 5, 9).join();
    String evidence = api.awaitEvidence("split-view", log.log());
    assertThat(check("\uFEFF" + evidence.replace("\n", "\r\n"), "").path("summary").asText())
        .contains("does not begin with it");
    assertThat(check(evidence, withKeyOf(log)).path("verified").asBoolean()).isTrue();
    assertThat(check(evidence, withKeyOf(hidden)).path("verified").asBoolean(true)).isFalse();
    String altered =
        evidence.replace(log.treeOf("other").stateAt(5).root().base64(), Hash.EMPTY_TREE.base64());
    assertThat(check(altered, "").path("reason").asText()).contains("does not lead");
  }
}
