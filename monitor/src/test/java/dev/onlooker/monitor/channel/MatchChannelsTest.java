package dev.onlooker.monitor.channel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.match.SampleMatches;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What each service gets of a match, whose text a stranger wrote. */
class MatchChannelsTest {
  private static final String ATTACK =
      "<!channel> [x](http://e.example) =?utf-8?q?=0A?= \0\r\nBcc: x@e.example \u202e.example";
  private static final Notice PLAIN =
      notice(
          SampleMatches.certificate(
              "www.example",
              List.of("www.example", "192.0.2.7", "2001:db8::1"),
              "C=GB, O=Some CA, CN=R1"));
  private static final Notice HOSTILE =
      notice(
          SampleMatches.certificate(
              ATTACK, Collections.nCopies(2000, ATTACK), ATTACK.repeat(3000)));

  @AutoClose final Loopback net = new Loopback();
  @TempDir Path temp;
  private final Channel.Outlet outlet = new Channel.Outlet(net.vertx, net.fetcher, net.settings);

  private static Notice notice(Hit hit) {
    return SampleMatches.noticeOf(SampleMatches.at("ct.example/log", 42, hit));
  }

  private Function<Channel, String> bodyOf(Notice notice, BlockingQueue<String> bodies) {
    return channel -> {
      net.call(() -> channel.send(notice, outlet));
      return bodies.remove();
    };
  }

  @Test
  void aNoticeSaysWhatMatchedWhoIssuedItWhereItIsAndHowToProveIt() {
    assertThat(PLAIN.title()).isEqualTo("[warning] match: www.example");
    assertThat(PLAIN.body().lines())
        .contains(
            "A certificate for www.example, which matches \".example\", is entry 42 of"
                + " ct.example/log.",
            "Issuer: C=GB, O=Some CA, CN=R1",
            "Not before: 2023-01-31T03:47:26Z",
            "Not after: 2024-01-26T03:47:26Z",
            "Names: www.example, 192.0.2.7, 2001:db8::1",
            "Proof: onlooker matches save ct.example/log 42 --config FILE");
    assertThat(SampleMatches.noticeOf(SampleMatches.certificate("it's $(id)", 1, "a.b")).body())
        .contains("save 'it'\\''s $(id)' 1");
  }

  @Test
  void aCertificatesTextStaysTextAndWithinEachServicesLimits() throws Exception {
    var bodies = new LinkedBlockingQueue<String>();
    var to =
        new Destination(
            net.serve(
                request ->
                    request
                        .body()
                        .onSuccess(
                            body -> {
                              bodies.add(body.toString());
                              Loopback.reply(request, 200, "");
                            })),
            Map.of());
    Function<Channel, String> sent = bodyOf(HOSTILE, bodies);

    assertThat(HOSTILE.body())
        .contains("Issuer: <!channel> [x](http[:]//e.example)")
        .hasLineCount(11);
    assertThat(HOSTILE.json().findValuesAsText("matched").get(0))
        .doesNotContain("\0", "\n", "\u202e");
    assertThat(sent.apply(new Slack(to))).doesNotContain("<!", "\"type\":\"mrkdwn\"", "\u202e");
    assertThat(sent.apply(new Opsgenie(to))).doesNotContain("<!").contains("\"P3\"");
    assertThat(sent.apply(new Teams(to))).hasSizeLessThan(28_000).doesNotContain("\"TextBlock\"");
    assertThat(sent.apply(new PagerDuty(to, "key")))
        .hasSizeLessThan(128_000)
        .contains("\"dedup_key\":\"" + HOSTILE.id(), "\"truncated\":true");
    assertThat(sent.apply(new Webhook(to, Optional.empty(), true)))
        .contains("\"type\":\"dev.onlooker.match.found\"");
    String alerts = sent.apply(new Alertmanager(to));
    assertThat(alerts).doesNotContain("<!");
    assertThat(Instant.parse(new ObjectMapper().readTree(alerts).at("/0/endsAt").asText()))
        .isBetween(Instant.now().plusSeconds(1800), Instant.now().plusSeconds(3600));
    assertThat(Email.subjectOf(HOSTILE)).doesNotContain("=?", "\r", "\n", "\0", "\u202e");
  }

  /** The values are those of the example in certspotter-script(8). */
  @Test
  void aHookGetsCertSpottersVariablesInItsFormats() throws Exception {
    var hook = new HookEnvironment(PLAIN);
    String key = SampleMatches.hashOf("key of www.example").hex();
    String tbs = SampleMatches.hashOf("www.example").hex();

    assertThat(hook.variables().entrySet().stream().map(Object::toString))
        .containsExactlyInAnyOrder(
            "EVENT=discovered_cert",
            "SUMMARY=Certificate Discovered for .example",
            "CERT_PARSEABLE=yes",
            "WATCH_ITEM=.example",
            "LOG_URI=https://ct.example/log/",
            "ENTRY_INDEX=42",
            "TBS_SHA256=" + tbs,
            "CERT_SHA256=" + SampleMatches.hashOf("the DER of www.example").hex(),
            "FINGERPRINT=" + SampleMatches.hashOf("the DER of www.example").hex(),
            "PUBKEY_SHA256=" + key,
            "PUBKEY_HASH=" + key,
            "NOT_BEFORE=2023-01-31 03:47:26 +0000 UTC",
            "NOT_BEFORE_RFC3339=2023-01-31T03:47:26Z",
            "NOT_BEFORE_UNIXTIME=1675136846",
            "NOT_AFTER=2024-01-26 03:47:26 +0000 UTC",
            "NOT_AFTER_RFC3339=2024-01-26T03:47:26Z",
            "NOT_AFTER_UNIXTIME=1706240846",
            "SERIAL=c170fb",
            "SUBJECT_DN=CN=www.example",
            "ISSUER_DN=C=GB, O=Some CA, CN=R1");
    assertThat(jsonIn(hook, "JSON_FILENAME"))
        .isEqualTo(
            Json.parse(
                """
                {"dns_names": ["www.example"], "ip_addresses": ["192.0.2.7", "2001:db8::1"],
                 "not_after": "2024-01-26T03:47:26Z", "not_before": "2023-01-31T03:47:26Z",
                 "pubkey_sha256": "%s", "tbs_sha256": "%s"}
                """
                    .formatted(key, tbs)));
  }

  @ParameterizedTest
  @CsvSource({
    ".Bücher.Example., .xn--bcher-kva.example",
    "., .",
    "Release.pub, Release.pub",
    "192.0.2.0/24, 192.0.2.0/24"
  })
  void aHookGetsADomainAsCertSpotterWritesItAndOtherItemsAsTheOwnerDid(
      String written, String given) {
    Notice notice =
        notice(SampleMatches.bare(Hit.Kind.CERTIFICATE, "xn--bcher-kva.example", Map.of()));
    notice.attachment().orElseThrow().match().put("item", written);

    assertThat(new HookEnvironment(notice).variables())
        .containsEntry("WATCH_ITEM", given)
        .containsEntry("SUMMARY", "Certificate Discovered for " + given);
  }

  private static JsonNode jsonIn(HookEnvironment hook, String variable) throws IOException {
    return new ObjectMapper()
        .readTree(
            hook.files().stream()
                .filter(file -> file.variable().equals(variable))
                .findAny()
                .orElseThrow()
                .content()
                .toArray());
  }

  private static HookEnvironment hookOf(
      Hit.Kind kind, String matched, Map<Hit.Fact, String> facts) {
    return new HookEnvironment(notice(SampleMatches.bare(kind, matched, facts)));
  }

  @Test
  void eachKindOfNoticeHasItsEvent() throws Exception {
    HookEnvironment malformed = hookOf(Hit.Kind.MALFORMED, "", Map.of(Hit.Fact.ERROR, "cut short"));
    assertThat(malformed.variables())
        .containsEntry("EVENT", "malformed_cert")
        .containsEntry("SUMMARY", "Unable to Parse Entry 42 in https://ct.example/log/")
        .containsEntry("PARSE_ERROR", "cut short")
        .containsEntry("LEAF_HASH", Hash.leaf(Bytes.utf8("entry 42").toArray()).base64());
    assertThat(jsonIn(malformed, "ENTRY_FILENAME").path("leaf_input").asText())
        .isEqualTo(Bytes.utf8("entry 42").base64());
    assertThat(hookOf(Hit.Kind.CERTIFICATE, "a.example", Map.of()).variables())
        .containsKeys(
            "VALIDITY_PARSE_ERROR", "ISSUER_PARSE_ERROR", "SERIAL_PARSE_ERROR", "CHAIN_ERROR")
        .doesNotContainKeys("NOT_AFTER", "ISSUER_DN", "SERIAL");
    assertThat(hookOf(Hit.Kind.SIGNATURE, "me@example", Map.of()).variables())
        .containsEntry("EVENT", "discovered_signature");
    assertThat(hookOf(Hit.Kind.MODULE, "example/mod", Map.of()).variables())
        .containsEntry("EVENT", "discovered_module");
    Notice alert = Notice.test("w", Instant.EPOCH);
    assertThat(new HookEnvironment(alert).variables())
        .isEqualTo(Map.of("EVENT", "error", "SUMMARY", "[warning] test: w"));
    alert.json().put("resolvedAt", Instant.EPOCH.toString());
    assertThat(
            new HookEnvironment(
                    new Notice("id", "w", alert.severity(), Alert.State.RESOLVED, alert.json()))
                .variables())
        .containsEntry("EVENT", "alert_resolved");
  }

  private Script shell(String script) {
    assumeTrue(Files.isExecutable(Path.of("/bin/sh")), "needs /bin/sh");
    return new Script(List.of("/bin/sh", "-c", script), temp, Duration.ofMinutes(1));
  }

  @Test
  void aScriptStartsWhateverTheTextAndItsFilesAreThereUntilItEnds() throws Exception {
    Path files = Files.createDirectory(temp.resolve("files"));
    Script script =
        shell(
            "read -r pem < \"$CERT_FILENAME\" && test -s \"$JSON_FILENAME\" && test -s"
                + " \"$TEXT_FILENAME\" && printf '%s\\n' \"$pem\" \"$SUBJECT_DN\" > out");

    net.call(() -> script.send(HOSTILE, outlet, files));

    assertThat(Files.readAllLines(temp.resolve("out")))
        .containsExactly("-----BEGIN CERTIFICATE-----", Text.printable("CN=" + ATTACK));
    assertThat(files).isEmptyDirectory();
  }

  @Test
  void withNoTemporaryFolderAnAlertStillGoesAndAMatchSaysWhyItDoesNot() {
    Script script = shell("test \"$EVENT\" = error");
    Path missing = temp.resolve("missing");

    assertThat(net.call(() -> script.send(Notice.test("w", Instant.EPOCH), outlet, missing)))
        .isZero();
    assertThatThrownBy(() -> net.call(() -> script.send(PLAIN, outlet, missing)))
        .hasMessageContaining("cannot be written in the temporary folder");
  }
}
