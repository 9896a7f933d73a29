package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.ServedCtLog;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.interop.Interop;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two nodes have one key, one clock and one public log. One also has private logs, which push, are
 * polled, fork and raise alerts. A stranger asks both the same, on every route that there is.
 */
class PublicViewTest {
  @TempDir Path temp;
  @AutoClose TestNode plain;
  @AutoClose TestNode secretive;
  @AutoClose final LogServer server = new LogServer();

  private final SampleLog open = TestNode.sampleLog("open", HeadFormat.CHECKPOINT, 40);
  private final SampleLog secret = TestNode.sampleLog("secret", HeadFormat.CHECKPOINT, 40);
  private final SampleLog agtp = TestNode.sampleLog("secret-agtp", HeadFormat.AGTP, 40);
  private final SampleLog off = TestNode.sampleLog("secret-off", HeadFormat.AGTP, 40);
  private final SampleLog polled = TestNode.sampleLog("secret-polled", HeadFormat.CHECKPOINT, 40);

  private record Request(String method, String path, Bytes body) {
    Request(String path) {
      this("GET", path, Bytes.utf8(""));
    }
  }

  private TestNode node(String folder) throws Exception {
    var node = new TestNode(Files.createDirectory(temp.resolve(folder)), "w");
    node.clock = Clock.fixed(Instant.parse("2031-01-01T00:00:00Z"), ZoneOffset.UTC);
    return node;
  }

  private static String settings(String more) {
    return "publicUrl: https://w.example\ncosign: [ed25519, ml-dsa-44]\n" + more;
  }

  private String privateLogs() {
    return (TestNode.pushing(secret)
            + TestNode.pushing(agtp)
            + TestNode.pushing(off).replace(" }", ", disabled: true }")
            + server.polled(polled, "v"))
        .replace(" }", ", private: true }");
  }

  @Test
  void aNodeWithBusyForkedPrivateLogsAnswersAsOneWithoutThem() throws Exception {
    plain = node("plain");
    secretive = node("secretive");
    try (Stream<Path> files = Files.list(plain.folder.resolve("data"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Files.copy(
            file,
            secretive.folder.resolve("data").resolve(file.getFileName()),
            StandardCopyOption.REPLACE_EXISTING,
            StandardCopyOption.COPY_ATTRIBUTES);
      }
    }
    String logs = "logs:\n" + TestNode.pushing(open);
    Api without = plain.start(settings(logs));
    Api with = secretive.start(settings(logs + privateLogs()));
    for (Api api : List.of(without, with)) {
      assertThat(api.push(open, "", 0, 5).join().status()).isEqualTo(200);
    }
    Map<Api, String> cursors = Map.of(without, cursorOf(without, ""), with, cursorOf(with, ""));

    Alert fork = beBusyAndFork(with);

    for (Api api : List.of(without, with)) {
      assertThat(cursorOf(api, cursors.get(api))).isEqualTo(cursors.get(api));
    }
    // A later alert of the public log shows where a private alert's ID, as a cursor, puts a reader.
    open.fork("other", 2, 40);
    for (TestNode node : List.of(plain, secretive)) {
      node.api().push(open, "other", 5, 5).join();
      awaitFork(node, open);
    }
    String evidence = new Records(secretive.database()).evidence(fork.id()).join().orElseThrow();
    JsonNode document = without.get("/openapi.json").json();
    assertThat(with.get("/openapi.json").json()).isEqualTo(document);
    List<Request> requests = requests(document, fork.id(), evidence);
    assertThat(requests).hasSizeGreaterThan(80);
    for (Request request : requests) {
      assertThat(answer(with, request)).as("%s", request).isEqualTo(answer(without, request));
    }
  }

  @Test
  void aNodeThatWatchesAPublicLogSaysNothingOfItsListItsMatchesOrItsReading() throws Exception {
    try (var ct = new ServedCtLog()) {
      ct.issue("login.shop.example");
      secretive = new TestNode(temp, "w");
      Api api =
          secretive.start(TestNode.admin() + ServedCtLog.WATCH_LIST + "logs:\n" + ct.setting());
      ct.awaitMatch(secretive.adminApi(), 0);
      assertThat(secretive.adminApi().get("/v1/logs?entries=true").text()).contains("\"position\"");

      assertThat(api.get("/v1/logs?entries=true").json().path("logs")).isEmpty();
      JsonNode routes = api.get("/openapi.json").json().path("paths");
      for (Map.Entry<String, JsonNode> route : routes.properties()) {
        if (route.getValue().has("get") && !route.getKey().equals("/openapi.json")) {
          String path = route.getKey().replace("{log}", ct.id()).replaceAll("\\{(index|id)}", "0");
          Api.Answer answer = api.get(path + "?wait=0");
          assertThat(answer.text())
              .as(path)
              .doesNotContain(
                  "shop.example", "\"position\"", "onlooker_entries", "onlooker_watchlist");
          assertThat(path.startsWith("/v1/matches") && answer.status() != 404).as(path).isFalse();
        }
      }
    }
  }

  @Test
  void theFeedGivesEachPublicStepOnceHoweverManyPrivateOnesLieBetween() throws Exception {
    Interop.requireForSlowTest();
    List<SampleLog> logs =
        IntStream.range(0, 9)
            .mapToObj(i -> TestNode.sampleLog("log" + i, HeadFormat.CHECKPOINT, 25))
            .toList();
    var settings = new StringBuilder("logs:\n");
    for (int i = 0; i < logs.size(); i++) {
      settings.append(
          TestNode.pushing(logs.get(i))
              .replace(" }", ", private: " + (i % 5 != 0 && i != 8) + " }"));
    }
    secretive = node("secretive");
    Api api = secretive.start(settings.toString());
    for (SampleLog log : logs) {
      // With a wrong old size, each head is held until something settles it.
      IntStream.rangeClosed(2, 25)
          .mapToObj(size -> api.push(log, "", 1, size))
          .toList()
          .forEach(CompletableFuture::join);
    }

    Api.eventually(
        () -> {
          var origins = new ArrayList<String>();
          JsonNode page = Json.object().put("next", "").put("more", true);
          while (page.path("more").asBoolean()) {
            page = api.get("/v1/gossip?wait=0&since=" + page.path("next").asText()).json();
            origins.addAll(page.path("heads").findValuesAsText("origin"));
          }
          assertThat(
                  origins.stream()
                      .collect(Collectors.groupingBy(origin -> origin, Collectors.counting())))
              .isEqualTo(Map.of("log0", 24L, "log5", 24L, "log8", 24L));
        });
  }

  /** Leaves unsettled steps in the store too, which the feed numbers with those of public logs. */
  private Alert beBusyAndFork(Api api) throws Exception {
    assertThat(api.push(agtp, "", 0, 5).join().status()).isEqualTo(200);
    assertThat(api.push(secret, "", 0, 5).join().status()).isEqualTo(200);
    assertThat(api.push(secret, "", 0, 9).join().status()).isEqualTo(409);
    assertThat(api.push(secret, "", 5, 9).join().status()).isEqualTo(200);
    secret.fork("other", 2, 40);
    assertThat(api.push(secret, "other", 9, 30).join().status()).isEqualTo(422);
    assertThat(api.push(secret, "other", 9, 9).join().status()).isEqualTo(422);
    server.awaitPolls(2);
    return awaitFork(secretive, secret);
  }

  /** It reads the store, since the requests of a wait would be counted. */
  private static Alert awaitFork(TestNode node, SampleLog log) {
    var records = new Records(node.database());
    var filter =
        new Records.Filter(
            true, Optional.empty(), false, Optional.of(Alert.Kind.SPLIT_VIEW), log.log().origin());
    Api.eventually(() -> assertThat(records.after("", filter, 9).join()).hasSize(1));
    return records.after("", filter, 1).join().get(0);
  }

  private static String cursorOf(Api api, String since) {
    return api.get("/v1/gossip?wait=0&since=" + since).json().path("next").asText();
  }

  /** Each operation of the OpenAPI document, which another test holds to the routes. */
  private List<Request> requests(JsonNode document, String alert, String evidence) {
    var all = new ArrayList<Request>();
    for (Map.Entry<String, JsonNode> route : document.path("paths").properties()) {
      String path = route.getKey().replace("{id}", alert).replace("{index}", "0");
      for (SampleLog log : path.contains("{log}") ? List.of(secret, agtp, off) : List.of(secret)) {
        String filled = path.replace("{log}", log.log().id());
        if (route.getValue().has("get")) {
          all.add(new Request(filled));
        }
        if (route.getValue().has("post")) {
          boolean isAdmin = route.getValue().at("/post/tags/0").asText().equals("admin");
          (isAdmin ? List.of(Bytes.utf8("{}")) : bodies(path, log, evidence))
              .forEach(body -> all.add(new Request("POST", filled, body)));
        }
      }
    }
    String question =
        "{\"format\":\"onlooker-recall/1\",\"nonce\":\"n\",\"after\":\"\",\"to\":[],\"keys\":[\"%s\"]}"
            .formatted(KeyIds.of(plain.key.publicKey()));
    Stream.of(
            "/v1/logs?cursor=" + secret.log().id(),
            "/v1/logs?order=severity&limit=1",
            "/v1/logs?q=secret",
            "/v1/logs?search=split-view",
            "/v1/logs?severity=critical",
            "/v1/alerts?order=newest&cursor=" + alert,
            "/v1/alerts?q=secret",
            "/v1/alert-groups?q=secret",
            "/v1/logs/" + secret.log().id() + "/checkpoint?quorum=junk",
            "/v1/logs/" + secret.log().id() + "/steps?size=junk",
            "/v1/gossip?recall=" + Base64.getUrlEncoder().encodeToString(question.getBytes(UTF_8)),
            "/metrics")
        .forEach(path -> all.add(new Request(path)));
    return all;
  }

  /** A real head of a private log may be pushed by whoever has it, so only forgeries are. */
  private List<Bytes> bodies(String path, SampleLog log, String evidence) {
    Bytes real = log.sign(log.treeOf("").stateAt(5));
    Bytes junk = Bytes.utf8("junk");
    return switch (path.substring(path.lastIndexOf('/') + 1)) {
      case "add-checkpoint" ->
          Stream.of(secret, agtp, off, polled)
              .map(named -> forgery(named, HeadFormat.CHECKPOINT))
              .map(head -> Bytes.of(AddCheckpoint.encode(0, List.of(), head)))
              .toList();
      case "sth" ->
          Stream.of(junk, forgery(log, HeadFormat.AGTP))
              .map(head -> Bytes.of(new SthRequest(0, List.of(), head).encode()))
              .toList();
      case "sign-subtree" ->
          List.of(
              Bytes.utf8(
                  "subtree 0 5\n%s\n\n%s"
                      .formatted(
                          log.treeOf("").stateAt(5).root(), new String(real.toArray(), UTF_8))));
      case "check" -> List.of(real, Bytes.utf8(evidence));
      default -> List.of(real, junk);
    };
  }

  private static Bytes forgery(SampleLog log, HeadFormat format) {
    return new SampleLog(log.log().origin(), format, SigningKey.generate())
        .sign(log.treeOf("").stateAt(5));
  }

  /** The status, the type and the body, less what no two runs of a node have in common. */
  private static String answer(Api api, Request request) {
    Api.Answer answer =
        api.send(
                request.path,
                builder ->
                    builder.method(
                        request.method,
                        HttpRequest.BodyPublishers.ofByteArray(request.body.toArray())))
            .join();
    boolean isMetrics = request.path.equals("/metrics");
    String body =
        isMetrics
            ? answer
                .text()
                .lines()
                .filter(line -> line.startsWith("onlooker_"))
                .filter(line -> !line.matches("\\w+_seconds_(bucket|sum|max)\\b.*"))
                .collect(Collectors.joining("\n"))
            : answer
                .text()
                .replaceAll("\\p{XDigit}{16}-\\d+~\\w+", "CURSOR")
                // ML-DSA signs with fresh randomness.
                .replaceAll("[\\w+/=]{3000,}", "SIGNED");
    return answer.status() + " " + answer.header("Content-Type") + "\n" + body;
  }
}
