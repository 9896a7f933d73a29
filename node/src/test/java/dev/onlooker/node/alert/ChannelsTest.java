package dev.onlooker.node.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each service's documented request, from a real node, about a log whose origin is an attack. */
class ChannelsTest {
  private static final String ATTACK =
      "evil <!channel> <at>all</at> [x](http://e.example) $(id) \u202e " + "é<".repeat(600);
  private static final String SECRET = "s3cr3t";

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer service = new LogServer();
  private final SampleLog log = TestNode.sampleLog(ATTACK, HeadFormat.CHECKPOINT, 5);
  private List<LogServer.Taken> requests;

  private String at(String type, String more) {
    return "  - { type: %s, url: '%s/%s/%s'%s }\n"
        .formatted(type, service.url(), type, SECRET, more);
  }

  private List<LogServer.Taken> to(String type) {
    return requests.stream().filter(taken -> taken.uri().startsWith("/" + type + "/")).toList();
  }

  private static int bytes(JsonNode text) {
    return text.asText().getBytes(UTF_8).length;
  }

  private String fork(String channels) throws Exception {
    node = new TestNode(temp, "w");
    log.fork("other", 1, 5);
    Api api =
        node.start(TestNode.admin() + "logs:\n" + TestNode.pushing(log) + "alerts:\n" + channels);
    api.push(log, "", 0, 5).join();
    api.push(log, "other", 5, 5).join();
    Api.eventually(() -> assertThat(api.alerts()).hasSize(1));
    return api.alerts().get(0).path("id").asText();
  }

  @Test
  void everyServiceGetsItsOwnFormWithinItsLimitsAndNoMarkup() throws Exception {
    requests = service.accept((taken, request) -> LogServer.reply(request, 200, new byte[0]));
    String id =
        fork(
            at("webhook", ", secret: whsec_a2V5")
                + at("slack", "")
                + at("teams", "")
                + at("pagerduty", ", token: rk")
                + at("opsgenie", ", token: gk")
                + at("splunk", ", token: st, index: audit")
                + at("elasticsearch", ", token: ak")
                + at("webhook", ", format: cloudevents, token: bt, severity: critical")
                    .replace("/webhook/", "/events/")
                + at("webhook", ", kinds: [stale]").replace("/webhook/", "/filtered/")
                + at("webhook", ", logs: [another]").replace("/webhook/", "/filtered/"));
    Api.eventually(() -> assertThat(requests).hasSize(8));
    JsonNode listed = ((ObjectNode) node.api().alerts().get(0)).put("state", "fired");
    node.cli("alerts", "ack", id, "--note", "<b>seen</b>");
    node.cli("alerts", "resolve", id);
    Api.eventually(() -> assertThat(requests).hasSize(24));
    assertThat(to("filtered")).isEmpty();

    LogServer.Taken hook = to("webhook").get(0);
    assertThat(hook.json()).isEqualTo(listed);
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec("key".getBytes(UTF_8), "HmacSHA256"));
    mac.update(
        (hook.headers().get("webhook-id") + "." + hook.headers().get("webhook-timestamp") + ".")
            .getBytes(UTF_8));
    assertThat(hook.headers().get("webhook-signature"))
        .isEqualTo("v1," + Bytes.of(mac.doFinal(hook.body())).base64());

    LogServer.Taken event = to("events").get(2);
    assertThat(event.headers().get("Content-Type")).startsWith("application/cloudevents+json");
    assertThat(event.headers().get("Authorization")).isEqualTo("Bearer bt");
    assertThat(event.text())
        .contains(
            "\"specversion\":\"1.0\"",
            "\"id\":\"" + id + "-resolved\"",
            "\"type\":\"dev.onlooker.alert.resolved\"",
            "\"source\":\"urn:onlooker:w\"");

    assertThat(to("slack"))
        .allSatisfy(
            slack -> {
              assertThat(slack.text())
                  .doesNotContain("<", "\"type\":\"mrkdwn\"", "\u202e")
                  .contains("&lt;!channel&gt;");
              assertThat(slack.json().path("text").asText()).doesNotContain("evil");
              assertThat(bytes(slack.json().at("/blocks/1/fields/0/text"))).isBetween(1900, 2000);
            });

    JsonNode card = to("teams").get(0).json().at("/attachments/0/content");
    assertThat(to("teams").get(0).body()).hasSizeLessThan(28_000);
    assertThat(card.path("body").valueStream().filter(part -> part.toString().contains("evil")))
        .isNotEmpty()
        .allMatch(part -> part.path("type").asText().equals("RichTextBlock"));
    assertThat(card.has("msteams")).isFalse();

    assertThat(to("pagerduty"))
        .allSatisfy(
            page -> {
              assertThat(page.uri()).endsWith("/v2/enqueue");
              assertThat(page.text())
                  .contains("\"routing_key\":\"rk\"", "\"dedup_key\":\"" + id + '"');
            })
        .extracting(page -> page.json().path("event_action").asText())
        .containsExactly("trigger", "acknowledge", "resolve");
    JsonNode payload = to("pagerduty").get(0).json().path("payload");
    assertThat(bytes(payload.path("summary"))).isBetween(1, 1024);
    assertThat(List.of(payload.path("severity").asText(), payload.path("source").asText()))
        .containsExactly("critical", "w");

    assertThat(to("opsgenie"))
        .allSatisfy(
            genie -> {
              assertThat(genie.headers().get("Authorization")).isEqualTo("GenieKey gk");
              assertThat(genie.text()).doesNotContain("<");
            })
        .extracting(genie -> genie.uri().replaceFirst(".*/v2/alerts", ""))
        .containsExactly(
            "",
            "/" + id + "/acknowledge?identifierType=alias",
            "/" + id + "/close?identifierType=alias");
    JsonNode created = to("opsgenie").get(0).json();
    assertThat(bytes(created.path("message"))).isBetween(120, 130);
    assertThat(List.of(created.path("alias").asText(), created.path("priority").asText()))
        .containsExactly(id, "P1");

    LogServer.Taken splunk = to("splunk").get(0);
    assertThat(splunk.uri()).endsWith("/services/collector/event");
    assertThat(splunk.headers().get("Authorization")).isEqualTo("Splunk st");
    assertThat(splunk.json().path("event")).isEqualTo(listed);
    assertThat(splunk.text())
        .containsPattern("\"time\":[0-9]{10}[.,]")
        .contains("\"index\":\"audit\"");

    assertThat(to("elasticsearch"))
        .allSatisfy(
            document -> {
              assertThat(document.uri()).contains("/onlooker-alerts/_create/" + id);
              assertThat(document.headers().get("Authorization")).isEqualTo("ApiKey ak");
              assertThat(document.json().has("@timestamp")).isTrue();
            })
        .extracting(LogServer.Taken::uri)
        .doesNotHaveDuplicates();
  }

  @Test
  void aScriptGetsTheAlertAsDataAndNoShellSeesIt() throws Exception {
    List.of("sh", "cat", "mv").forEach(Processes::require);
    fork(
        "  - { type: script, command: [sh, -c, 'cat > draft; printf %s \"$ONLOOKER_ALERT_KIND $0\""
            + " > kind; mv draft alert.json', '$(id); x'] }\n");
    Api.eventually(
        () ->
            assertThat(
                    Json.parse(Files.readString(node.folder.resolve("alert.json")))
                        .path("origin")
                        .asText())
                .isEqualTo(ATTACK));
    assertThat(node.folder.resolve("kind")).hasContent("split-view $(id); x");
    node.api().awaitAlerts("split-view delivered");
  }

  @Test
  void theTestCommandReportsEachChannelAndNoFailureShowsASecret() throws Exception {
    Processes.require("sleep");
    requests =
        service.accept(
            (taken, request) -> {
              String type = taken.uri().split("/", 3)[1];
              LogServer.reply(
                  request,
                  Map.of("slack", 429, "elasticsearch", 409, "pagerduty", 400)
                      .getOrDefault(type, 200),
                  ("Microsoft Teams endpoint returned HTTP error 429 for "
                          + taken.uri()
                          + taken.text())
                      .getBytes(UTF_8));
            });
    String id =
        fork(
            at("slack", "")
                + at("teams", "")
                + at("elasticsearch", ", username: u, password: " + SECRET)
                + at("pagerduty", ", token: " + SECRET)
                + "  - { type: webhook, url: 'http://127.0.0.1:%d/%s' }\n"
                    .formatted(Ports.free(), SECRET)
                + "  - { type: script, command: [sleep, '30'], timeout: 50ms }\n");
    Cli test = node.cli("alerts", "test");
    assertThat(test.code()).isEqualTo(1);
    assertThat(test.out().replaceAll(" +", " "))
        .contains(
            "slack FAILED: the POST returned status 429",
            "teams FAILED: Teams answered with error 429",
            "elasticsearch ok",
            "pagerduty FAILED: the POST returned status 400",
            "webhook FAILED: the POST failed: Connection refused",
            "script FAILED: the program took longer");
    Api.eventually(
        () ->
            assertThat(node.cli("alerts", "show", id).out())
                .contains(
                    "fired to webhook: the POST failed",
                    "fired to teams: Teams",
                    "fired to pagerduty"));
    assertThat(
            List.of(
                    test,
                    node.cli("alerts", "show", id, "--json"),
                    node.cli("status"),
                    node.cli("check-config"),
                    Config.read(node.config(), Map.of()))
                .toString())
        .doesNotContain(SECRET);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "type: pager | is not one of: webhook, alertmanager",
        "type: slack, url: s3cr3t | expected an http or https URL",
        "type: slack, url: 'https://x.example', tokn: s3cr3t | unknown key",
        "type: pagerduty | \"alerts[0].token\" is missing",
        "type: opsgenie, token: 'a s3cr3t' | with no spaces",
        "type: webhook, url: 'https://x.example', secret: 'whsec_s3cr3t!' | base64 after whsec_",
        "type: webhook, url: 'https://x.example', kinds: [down] | is not one of: split-view",
        "type: email, host: mail.example, tls: none, username: u, password: s3cr3t | in the clear",
        "type: email, host: mail.example, from: 'a@b.example, c@d.example', to: e@f.example | one"
            + " bare address",
        "type: script, command: './notify --token s3cr3t' | give arguments as a list"
      })
  void aMistakeIsNamedWithoutQuotingASecret(String channel, String message) throws Exception {
    Path file =
        Files.writeString(
            temp.resolve("o.yaml"),
            "name: w\nlisten: 127.0.0.1:0\ndata: d\nalerts: [{ " + channel + " }]\n");
    assertThat(Cli.run("check-config", "--config", file).err())
        .contains("o.yaml:4", message)
        .doesNotContain(SECRET);
  }
}
