package dev.onlooker.node.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Delivery to other people's servers, and across a SIGKILL. */
class RealServicesIT {
  private static final String SMTP_SERVER =
      """
      import base64, email, email.policy, json, ssl, sys, threading
      from aiosmtpd.controller import Controller
      from aiosmtpd.smtp import AuthResult
      class Print:
          async def handle_RCPT(self, server, session, envelope, address, options):
              if address.startswith("gone"):
                  return "550 5.1.1 no such user"
              envelope.rcpt_tos.append(address)
              return "250 OK"
          async def auth_XOAUTH2(self, server, arguments):
              given = base64.b64decode(arguments[1]).split(bytes([1]))
              return AuthResult(success=given == [b"user=w@example.org", b"auth=Bearer t0k3n", b"", b""], handled=False)
          async def handle_DATA(self, server, session, envelope):
              mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
              print("MAIL", json.dumps({"to": envelope.rcpt_tos, "headers": {k.lower(): str(v) for k, v in mail.items()}, "text": mail.get_content()}), flush=True)
              return "250 OK"
      tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
      tls.load_cert_chain("smtp.pem", "smtp-key.pem")
      check = lambda server, session, envelope, how, login: AuthResult(success=login.password == b"s3cr3t", handled=False)
      Controller(Print(), "127.0.0.1", int(sys.argv[1]), tls_context=tls, require_starttls=True, auth_required=True, authenticator=check, ready_timeout=60).start()
      print("READY", flush=True)
      threading.Event().wait()
      """;

  @TempDir Path temp;
  @AutoClose Processes processes;
  @AutoClose TestNode node;
  @AutoClose final LogServer hook = new LogServer();
  private final SampleLog log =
      TestNode.sampleLog("lög =?utf-8?q?=0D=0ABcc:x@e.example?= <b>", HeadFormat.CHECKPOINT, 5);

  @BeforeEach
  void create() throws Exception {
    processes = new Processes(temp);
    node = new TestNode(temp, "w");
    log.fork("other", 1, 5);
  }

  private String settings(String more) {
    return TestNode.admin() + "logs:\n" + TestNode.pushing(log) + more;
  }

  private void fork(Api api) {
    api.push(log, "", 0, 5).join();
    api.push(log, "other", 5, 5).join();
  }

  private Processes.Started alertmanager(int port) throws IOException {
    Files.writeString(
        temp.resolve("am.yml"), "route: { receiver: none }\nreceivers: [{ name: none }]\n");
    Processes.Started started =
        processes.start(
            Map.of(),
            List.of(
                Processes.require("prometheus-alertmanager"),
                "--config.file=am.yml",
                "--storage.path=am",
                "--cluster.listen-address=",
                "--web.listen-address=127.0.0.1:" + port));
    started.awaitOutput("Listening on");
    return started;
  }

  @Test
  void alertmanagerHoldsAForkEvenAfterItsOwnRestartUntilItIsResolved() throws Exception {
    Interop.require();
    int port = Ports.free();
    var manager = new Api(URI.create("http://127.0.0.1:" + port));
    Callable<JsonNode> active =
        () -> new ObjectMapper().readTree(manager.get("/api/v2/alerts").text());
    Processes.Started first = alertmanager(port);
    String settings = settings("alerts: [{ type: alertmanager, url: '" + manager.url() + "' }]");
    fork(node.start(settings));
    String id = node.api().awaitAlerts("split-view delivered").path("id").asText();
    JsonNode held = active.call().get(0);
    assertThat(held.path("labels").toString())
        .contains("\"kind\":\"split-view\"", "\"severity\":\"critical\"", id);
    assertThat(held.at("/labels/origin").asText()).isEqualTo(log.log().origin());
    assertThat(Instant.parse(held.path("endsAt").asText()))
        .isAfter(Instant.now().plus(Duration.ofDays(300)));

    first.process().destroyForcibly().waitFor();
    alertmanager(port);
    // A node reminds it every minute, and when it starts.
    node.start(settings);
    Api.eventually(() -> assertThat(active.call()).hasSize(1));
    node.cli("alerts", "resolve", id);
    Api.eventually(() -> assertThat(active.call()).isEmpty());
    assertThat(node.cli("alerts", "test").code()).isZero();
  }

  private Processes.Started mailServer(int port) throws Exception {
    // The module belongs to the Python that its own launcher names.
    String python = Files.readAllLines(Processes.find("aiosmtpd")).get(0).substring(2).strip();
    processes.certificate("smtp", "ec");
    Processes.Started server = processes.start(Map.of(), List.of(python, "-c", SMTP_SERVER, port));
    server.awaitOutput("READY");
    return server;
  }

  @Test
  void mailLogsInWithATokenReachesThoseWhoExistAndTheOtherChannelNamesWhoDoesNot()
      throws Exception {
    Interop.require();
    int port = Ports.free();
    Processes.Started server = mailServer(port);
    List<LogServer.Taken> posts =
        hook.accept(
            (taken, request) ->
                LogServer.reply(request, 200, "{\"access_token\":\"t0k3n\"}".getBytes(UTF_8)));
    String channels =
        """
        publicUrl: https://w.example
        http: { caFile: ../smtp.pem }
        alerts:
          - { type: webhook, url: '%2$s/hook', severity: critical }
          - { type: email, host: localhost, port: %1$d, tls: starttls, from: w@example.org,
              to: 'a@example.org, Old Hand <gone@example.org>, b@example.org',
              oauth: { tokenUrl: '%2$s/token', clientId: app, clientSecret: 's3cr3t&=' } }
        """
            .formatted(port, hook.url());
    fork(node.start(settings(channels)));

    JsonNode mail = Json.parse(server.awaitOutput("MAIL (.*)\n"));
    assertThat(mail.path("to").toString()).isEqualTo("[\"a@example.org\",\"b@example.org\"]");
    assertThat(mail.path("text").asText()).contains("Evidence: https://w.example/v1/alerts/");
    Api.eventually(
        () ->
            assertThat(posts)
                .extracting(LogServer.Taken::text)
                .anyMatch(text -> text.contains("client_secret=s3cr3t%26%3D&scope=https%3A"))
                .anyMatch(text -> text.matches(".*channel-failing.*550 for gone@example.org.*")));
  }

  @Test
  void mailGoesOverStartTlsWithALoginAndAnOriginAddsNoHeader() throws Exception {
    Interop.require();
    int port = Ports.free();
    Processes.Started server = mailServer(port);
    String channel =
        "alerts: [{ type: email, host: localhost, port: %d, tls: starttls, username: u, password: s3cr3t, from: w@example.org, to: [a@example.org, b@example.org] }]\n"
            .formatted(port);
    fork(node.start(settings(channel + "http: { caFile: ../smtp.pem }")));
    node.api().awaitAlerts("split-view delivered");

    JsonNode mail = Json.parse(server.awaitOutput("MAIL (.*)\n"));
    assertThat(mail.path("to").toString()).isEqualTo("[\"a@example.org\",\"b@example.org\"]");
    assertThat(mail.at("/headers/subject").asText())
        .isEqualTo("[critical] split-view: " + log.log().origin().replace("=?", "= ?"));
    assertThat(mail.path("headers").has("bcc")).isFalse();
    assertThat(mail.at("/headers/content-type").asText()).startsWith("text/plain");
    assertThat(mail.path("text").asText())
        .contains(log.log().origin(), "two different trees", "What to do");

    String good = Files.readString(node.config());
    Map.of(
            good.replace("s3cr3t", "wr0ng"),
            "code 535",
            good.replace("http: { caFile: ../smtp.pem }", ""),
            "cert",
            good.replace("host: localhost", "host: 127.0.0.1"),
            "127.0.0.1")
        .forEach(
            (broken, why) -> {
              assertThatCode(() -> Files.writeString(node.config(), broken))
                  .doesNotThrowAnyException();
              assertThat(node.cli("alerts", "test").out())
                  .contains("FAILED", why)
                  .doesNotContain("wr0ng", "s3cr3t");
            });
  }

  @Test
  void aNoticeThatWasInFlightAtASigkillIsSentAgain() throws Exception {
    Interop.requireForSlowTest();
    List<LogServer.Taken> unanswered = hook.accept((taken, request) -> {});
    String settings = settings("alerts: [{ type: webhook, url: '" + hook.url() + "/s3cr3t' }]");
    node.start(settings);
    node.close();
    Processes.Started doomed = processes.onlooker("run", "--config", node.config());
    fork(doomed.awaitApi());
    Api.eventually(() -> assertThat(unanswered).isNotEmpty());
    doomed.process().destroyForcibly().waitFor();

    List<JsonNode> heard = hook.acceptJson();
    node.start(settings).awaitAlerts("split-view delivered");
    assertThat(heard).containsExactly(unanswered.get(0).json());
    assertThat(doomed.output()).contains("split-view").doesNotContain("s3cr3t");
  }
}
