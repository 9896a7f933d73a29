package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.MultiMap;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each service's documented request, about a log whose origin is an attack. */
class ChannelsTest {
  private static final String ATTACK =
      "evil <!channel> <at>all</at> [x](http://e.example) $(id) \u202e " + "é<".repeat(600);
  private static final String SECRET = "s3cr3t";
  private static final String ID = "0123456789abcdef01234567";
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00.123Z");
  private static final Notice FIRED = notice(Alert.State.FIRED);

  private record Request(String uri, MultiMap headers, String text) {
    JsonNode json() {
      try {
        return new ObjectMapper().readTree(text);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  @AutoClose final Loopback net = new Loopback();
  private final List<Request> requests = new CopyOnWriteArrayList<>();
  private volatile int status = 200;
  private volatile String answer = "";
  private volatile Duration behind = Duration.ZERO;
  private Destination service;

  @BeforeEach
  void serve() {
    URI url =
        net.serve(
            request ->
                request
                    .body()
                    .onSuccess(
                        body -> {
                          requests.add(
                              new Request(request.uri(), request.headers(), body.toString()));
                          request
                              .response()
                              .putHeader(
                                  "Date",
                                  DateTimeFormatter.RFC_1123_DATE_TIME.format(
                                      Instant.now().minus(behind).atOffset(ZoneOffset.UTC)));
                          Loopback.reply(request, status, answer + request.uri() + body);
                        }));
    service = new Destination(url.resolve("/" + SECRET), Map.of("Authorization", "Any t0k3n"));
  }

  private static Notice notice(Alert.State state) {
    var alert =
        new Alert(
            ID,
            Alert.Kind.SPLIT_VIEW,
            state,
            ATTACK,
            Text.printable(ATTACK + " has signed two heads."),
            NOW,
            NOW,
            List.of(),
            Optional.of(new Alert.Remark("on-call", "<b>seen</b>", NOW))
                .filter(remark -> state != Alert.State.FIRED),
            Optional.of(NOW).filter(time -> state == Alert.State.RESOLVED));
    return new Notice(ID, "w", Alert.Severity.CRITICAL, state, alert.toJson());
  }

  private int send(Channel channel, Notice notice) {
    return net.call(
        () -> channel.send(notice, new Channel.Outlet(net.vertx, net.fetcher, net.settings)));
  }

  /** Sends the three notices of an alert's life, and returns the first request. */
  private Request tellALife(Channel channel) {
    Stream.of(Alert.State.FIRED, Alert.State.ACKNOWLEDGED, Alert.State.RESOLVED)
        .forEach(state -> send(channel, notice(state)));
    assertThat(requests)
        .hasSize(3)
        .allSatisfy(sent -> assertThat(sent.headers.get("Authorization")).isEqualTo("Any t0k3n"));
    return requests.get(0);
  }

  private static int bytes(JsonNode text) {
    return text.asText().getBytes(UTF_8).length;
  }

  @Test
  void aWebhookGetsTheAlertsJsonUnderAStandardSignature() throws Exception {
    Request hook = tellALife(new Webhook(service, Optional.of(Bytes.utf8("key")), false));

    assertThat(hook.json()).isEqualTo(FIRED.json());
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec("key".getBytes(UTF_8), "HmacSHA256"));
    String signed =
        String.join(
            ".", hook.headers.get("webhook-id"), hook.headers.get("webhook-timestamp"), hook.text);
    assertThat(hook.headers.get("webhook-signature"))
        .isEqualTo("v1," + Bytes.of(mac.doFinal(signed.getBytes(UTF_8))).base64());
  }

  @Test
  void aCloudEventIsNamedForItsAlertItsStateAndItsWitness() {
    tellALife(new Webhook(service, Optional.empty(), true));

    Request event = requests.get(2);
    assertThat(event.headers.get("Content-Type")).startsWith("application/cloudevents+json");
    assertThat(event.text)
        .contains(
            "\"specversion\":\"1.0\"",
            "\"id\":\"" + ID + "-resolved\"",
            "\"type\":\"dev.onlooker.alert.resolved\"",
            "\"source\":\"urn:onlooker:w\"");
  }

  @Test
  void slackGetsPlainTextWithinItsLimitsAndNoMention() {
    tellALife(new Slack(service));

    assertThat(requests)
        .allSatisfy(
            slack -> {
              assertThat(slack.text)
                  .doesNotContain("<", "\"type\":\"mrkdwn\"", "\u202e")
                  .contains("&lt;!channel&gt;");
              assertThat(slack.json().path("text").asText()).doesNotContain("evil");
              assertThat(bytes(slack.json().at("/blocks/1/fields/0/text"))).isBetween(1900, 2000);
            });
  }

  @Test
  void teamsGetsAStrangersTextOnlyWhereItReadsNoMarkdown() {
    Request message = tellALife(new Teams(service));

    JsonNode card = message.json().at("/attachments/0/content");
    assertThat(message.text.getBytes(UTF_8)).hasSizeLessThan(28_000);
    assertThat(card.path("body").valueStream().filter(part -> part.toString().contains("evil")))
        .isNotEmpty()
        .allMatch(part -> part.path("type").asText().equals("RichTextBlock"));
    assertThat(card.has("msteams")).isFalse();
  }

  @Test
  void pagerDutyGetsOneIncidentThatIsTriggeredAcknowledgedAndResolved() {
    JsonNode payload = tellALife(new PagerDuty(service, "rk")).json().path("payload");

    assertThat(requests)
        .allSatisfy(
            page -> {
              assertThat(page.uri).endsWith("/v2/enqueue");
              assertThat(page.text)
                  .contains("\"routing_key\":\"rk\"", "\"dedup_key\":\"" + ID + '"');
            })
        .extracting(page -> page.json().path("event_action").asText())
        .containsExactly("trigger", "acknowledge", "resolve");
    assertThat(bytes(payload.path("summary"))).isBetween(1, 1024);
    assertThat(List.of(payload.path("severity").asText(), payload.path("source").asText()))
        .containsExactly("critical", "w");
  }

  @Test
  void opsgenieGetsOneAliasThatIsCreatedAcknowledgedAndClosedAndNoHtml() {
    JsonNode created = tellALife(new Opsgenie(service)).json();

    assertThat(requests)
        .allSatisfy(genie -> assertThat(genie.text).doesNotContain("<"))
        .extracting(genie -> genie.uri.replaceFirst(".*/v2/alerts", ""))
        .containsExactly(
            "",
            "/" + ID + "/acknowledge?identifierType=alias",
            "/" + ID + "/close?identifierType=alias");
    assertThat(bytes(created.path("message"))).isBetween(120, 130);
    assertThat(List.of(created.path("alias").asText(), created.path("priority").asText()))
        .containsExactly(ID, "P1");
  }

  @Test
  void splunkGetsTheAlertAsAnEventTimedInSeconds() {
    Request splunk = tellALife(new Splunk(service, Optional.of("audit"), "onlooker:alert"));

    assertThat(splunk.uri).endsWith("/services/collector/event");
    assertThat(splunk.json().path("event")).isEqualTo(FIRED.json());
    assertThat(splunk.text).contains("\"time\":1767225600.123,", "\"index\":\"audit\"");
  }

  @Test
  void elasticsearchGetsOneDocumentForEachNoticeAndMayHaveItAlready() {
    var index = new Elasticsearch(service, "alerts");
    tellALife(index);

    assertThat(requests)
        .allSatisfy(
            document -> {
              assertThat(document.uri).contains("/alerts/_create/" + ID);
              assertThat(document.json().has("@timestamp")).isTrue();
            })
        .extracting(Request::uri)
        .doesNotHaveDuplicates();
    status = 409;
    assertThat(send(index, FIRED)).isEqualTo(409);
  }

  @ParameterizedTest
  @CsvSource({"PT0.25S, 1", "PT3H, 2"})
  void alertmanagerIsToldOfAnEndThatHasPassedByItsOwnClock(Duration behind, int posts) {
    this.behind = behind;
    Notice brief = notice(Alert.State.RESOLVED);
    brief.json().put("since", Instant.now().toString());
    Instant theirs = Instant.now().minus(behind);

    send(new Alertmanager(service), brief);

    assertThat(requests).hasSize(posts);
    JsonNode last = requests.get(posts - 1).json().get(0);
    assertThat(Instant.parse(last.path("endsAt").asText()))
        .isBefore(theirs)
        .isAfterOrEqualTo(Instant.parse(last.path("startsAt").asText()));
  }

  @Test
  void eachServiceGetsTheLinksWhereItShowsThem() {
    String page = "https://w.example/a&b/#/alerts/" + ID;
    String file = "https://w.example/v1/alerts/" + ID + "/evidence";
    Notice linked = notice(Alert.State.FIRED);
    linked.json().putObject("links").put("dashboard", page).put("evidence", file);
    Map.of(
            new Alertmanager(service), List.of("/0/generatorURL", "/0/annotations/evidence"),
            new PagerDuty(service, "rk"), List.of("/client_url", "/links/1/href"),
            new Opsgenie(service), List.of("/details/Dashboard", "/details/Evidence"),
            new Teams(service),
                List.of(
                    "/attachments/0/content/actions/0/url", "/attachments/0/content/actions/1/url"))
        .forEach(
            (channel, places) -> {
              requests.clear();
              send(channel, linked);
              assertThat(places)
                  .map(place -> requests.get(0).json().at(place).asText())
                  .containsExactly(page, file);
            });

    send(new Slack(service), linked);
    assertThat(requests.get(1).json().at("/blocks/3/elements").findValuesAsText("text"))
        .containsExactly(
            "<" + page.replace("&", "&amp;") + "|Dashboard>", "<" + file + "|Evidence>");
    assertThat(linked.body()).contains("Raised by w", "Dashboard: " + page, "Evidence: " + file);
  }

  @Test
  void aServicesReasonIsQuotedIfItIsAKnownOne() {
    status = 410;
    answer = "channel_is_archived ";
    assertFails(new Slack(service), "status 410 (channel_is_archived)");
  }

  private void assertFails(Channel channel, String why) {
    assertThatThrownBy(() -> send(channel, FIRED))
        .isInstanceOf(FetchException.class)
        .hasMessageContaining(why)
        .hasMessageNotContaining(SECRET);
  }

  @Test
  void aFailureGivesItsCauseAndNoSecretThoughTheServiceRepeatsThem() {
    answer = "Microsoft Teams endpoint returned HTTP error 429 for ";
    assertFails(new Teams(service), "Teams answered with error 429");
    status = 429;
    assertFails(new Slack(service), "the POST returned status 429");
    status = 400;
    assertFails(new PagerDuty(service, SECRET), "the POST returned status 400");
  }

  private static void require(String... programs) {
    for (String program : programs) {
      assumeTrue(
          Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
              .anyMatch(folder -> Files.isExecutable(Path.of(folder, program))),
          "needs " + program + " on the PATH");
    }
  }

  @Test
  void aScriptGetsTheAlertAsDataAndNoShellSeesIt(@TempDir Path temp) throws Exception {
    require("sh", "cat");
    String script = "cat > alert.json; printf %s \"$ONLOOKER_ALERT_KIND $0\" > kind";

    send(new Script(List.of("sh", "-c", script, "$(id); x"), temp, Duration.ofMinutes(1)), FIRED);

    assertThat(Json.parse(Files.readString(temp.resolve("alert.json"))).path("origin").asText())
        .isEqualTo(ATTACK);
    assertThat(temp.resolve("kind")).hasContent("split-view $(id); x");
  }

  @Test
  void aScriptThatTakesTooLongHasFailed(@TempDir Path temp) {
    require("sleep");

    assertFails(
        new Script(List.of("sleep", "30"), temp, Duration.ofMillis(10)),
        "the program took longer than 10 ms");
  }
}
