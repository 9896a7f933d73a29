package dev.onlooker.node.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Route;
import dev.onlooker.monitor.channel.Destination;
import dev.onlooker.monitor.channel.Elasticsearch;
import dev.onlooker.monitor.channel.Opsgenie;
import dev.onlooker.monitor.channel.PagerDuty;
import dev.onlooker.monitor.channel.Script;
import dev.onlooker.monitor.channel.Slack;
import dev.onlooker.monitor.channel.Splunk;
import dev.onlooker.monitor.channel.Teams;
import dev.onlooker.monitor.channel.Webhook;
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
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Channels as a node configures and runs them. Their requests have tests in {@code monitor}. */
class ChannelsTest {
  private static final String HOSTILE_ORIGIN = "evil <!channel> $(id) \u202e " + "é<".repeat(600);
  private static final String SECRET = "s3cr3t";

  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer service = new LogServer();
  private final SampleLog log = TestNode.sampleLog(HOSTILE_ORIGIN, HeadFormat.CHECKPOINT, 5);

  private String at(String type, String more) {
    return "  - { type: %s, url: '%s/%s/%s'%s }\n"
        .formatted(type, service.url(), type, SECRET, more);
  }

  private String fork(String channels) throws Exception {
    node = new TestNode(temp, "w");
    log.fork("other", 1, 5);
    Api api =
        node.start(TestNode.admin() + "logs:\n" + TestNode.pushing(log) + "alerts:\n" + channels);
    api.push(log, "", 0, 5).join();
    api.push(log, "other", 5, 5).join();
    Api.eventually(() -> assertThat(api.alerts()).isNotEmpty());
    return api.alerts().get(0).path("id").asText();
  }

  private List<Route> read(String channels) throws Exception {
    String settings = "name: w\nlisten: 127.0.0.1:0\ndata: d\nalerts:\n" + channels;
    return Config.read(Files.writeString(temp.resolve("o.yaml"), settings), Map.of()).alerts();
  }

  private Destination to(String type, String... authorization) {
    return new Destination(
        URI.create(service.url() + "/" + type + "/" + SECRET),
        authorization.length == 0 ? Map.of() : Map.of("Authorization", authorization[0]));
  }

  @Test
  void eachTypeIsGivenItsSettingsAndItsOwnWayOfLoggingIn() throws Exception {
    List<Route> routes =
        read(
            at("webhook", ", secret: whsec_a2V5")
                + at("webhook", ", format: cloudevents, token: bt")
                + at("slack", "")
                + at("teams", "")
                + at("pagerduty", ", token: rk")
                + at("opsgenie", ", token: gk")
                + at("jsm", ", token: jk")
                + at("splunk", ", token: st, index: audit")
                + at("elasticsearch", ", token: ak")
                + "  - { type: script, command: [notify, '$(id); x'], timeout: 5s }\n");

    assertThat(routes)
        .extracting(Route::channel)
        .containsExactly(
            new Webhook(to("webhook"), Optional.of(Bytes.utf8("key")), false),
            new Webhook(to("webhook", "Bearer bt"), Optional.empty(), true),
            new Slack(to("slack")),
            new Teams(to("teams")),
            new PagerDuty(to("pagerduty"), "rk"),
            new Opsgenie(to("opsgenie", "GenieKey gk")),
            new Opsgenie(to("jsm", "GenieKey jk")),
            new Splunk(to("splunk", "Splunk st"), Optional.of("audit"), "onlooker:alert"),
            new Elasticsearch(to("elasticsearch", "ApiKey ak"), "onlooker-alerts"),
            new Script(List.of("notify", "$(id); x"), temp, Duration.ofSeconds(5)));
  }

  @Test
  void aChannelTakesEveryAlertUnlessItNamesASeverityKindsOrLogs() throws Exception {
    assertThat(
            read(at("slack", "") + at("teams", ", severity: critical, kinds: [stale], logs: [a]")))
        .extracting(Route::filter)
        .containsExactly(
            new Route.Filter(Alert.Severity.WARNING, Set.of(), Set.of()),
            new Route.Filter(Alert.Severity.CRITICAL, Set.of(Alert.Kind.STALE), Set.of("a")));
  }

  @Test
  void aChannelHearsOfAnAlertAsTheApiListsItAndOfWhatAnOperatorDoes() throws Exception {
    List<JsonNode> heard = service.acceptJson();
    String id = fork(at("webhook", ""));
    JsonNode listed = node.api().awaitAlerts("split-view delivered");

    node.cli("alerts", "ack", id, "--note", "seen");
    node.cli("alerts", "resolve", id);

    Api.eventually(
        () ->
            assertThat(heard)
                .extracting(alert -> alert.path("state").asText())
                .containsExactly("fired", "acknowledged", "resolved"));
    assertThat(heard.get(0))
        .isEqualTo(
            ((ObjectNode) listed)
                .put("state", "fired")
                .put("witness", "w")
                .without(List.of("aboutLog", "cause")));
  }

  @Test
  void aNoticeLinksToPublicPagesThatExistAndAPrivateLogsNoticeToNone() throws Exception {
    List<JsonNode> heard = service.acceptJson();
    SampleLog hidden = TestNode.sampleLog("hidden", HeadFormat.CHECKPOINT, 5);
    node = new TestNode(temp, "w");
    Api api =
        node.start(
            "publicUrl: https://w.example/witness/\nlogs:\n"
                + TestNode.pushing(log)
                + TestNode.pushing(hidden).replaceFirst("\\}\\s*$", ", private: true }\n")
                + "alerts:\n"
                + at("webhook", ""));
    for (SampleLog forking : List.of(log, hidden)) {
      int before = heard.size();
      forking.fork("other", 1, 5);
      api.push(forking, "", 0, 5).join();
      api.push(forking, "other", 5, 5).join();
      Api.eventually(() -> assertThat(heard).hasSize(before + 1));
    }

    assertThat(heard.get(0).at("/links/dashboard").asText())
        .isEqualTo("https://w.example/witness/#/alerts/" + heard.get(0).path("id").asText());
    String evidence = heard.get(0).at("/links/evidence").asText();
    assertThat(api.get(evidence.replace("https://w.example/witness", "")).text())
        .contains("onlooker-evidence/");
    assertThat(heard.get(1).toString()).contains("hidden").doesNotContain("w.example");
  }

  @Test
  void aDeadChannelAndARefusedHeartbeatAreToldWithNoSecretAndInPublicWithNoDetail()
      throws Exception {
    List<LogServer.Taken> posts =
        service.accept(
            (taken, request) ->
                LogServer.reply(
                    request,
                    taken.uri().startsWith("/webhook") ? 200 : 404,
                    taken.uri().getBytes(UTF_8)));
    fork(
        at("slack", "")
            + at("webhook", ", kinds: [channel-failing, heartbeat-failing], logs: [other]")
            + "grace: 1ms\nheartbeat: '%s/ping/%s'\n".formatted(service.url(), SECRET));

    Api.eventually(
        () ->
            assertThat(
                    posts.stream()
                        .filter(post -> post.uri().startsWith("/webhook"))
                        .map(post -> post.json().path("kind").asText()))
                .containsExactlyInAnyOrder("channel-failing", "heartbeat-failing"));
    assertThat(node.adminApi().alerts().toString()).contains("status 404").doesNotContain(SECRET);
    assertThat(node.api().alerts().toString())
        .contains("channel-failing", "heartbeat-failing")
        .doesNotContain("status 404", "slack", service.url());
  }

  @Test
  void theTestCommandReportsEachChannelAndNoFailureShowsASecret() throws Exception {
    Processes.require("sleep");
    service.accept(
        (taken, request) -> {
          String type = taken.uri().split("/", 3)[1];
          LogServer.reply(
              request,
              Map.of("slack", 429, "elasticsearch", 409, "pagerduty", 400).getOrDefault(type, 200),
              ("Microsoft Teams endpoint returned HTTP error 429 for " + taken.uri() + taken.text())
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
        "type: email, host: mail.example, oauth: { tokenUrl: 'http://x.example/s3cr3t' } | use"
            + " https",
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
