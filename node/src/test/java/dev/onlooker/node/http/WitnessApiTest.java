package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Api;
import dev.onlooker.node.Ports;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Text;
import java.io.ByteArrayInputStream;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Instant;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WitnessApiTest {
  private final SampleLog log = TestNode.sampleLog("example.com/log", HeadFormat.CHECKPOINT, 40);
  private final SampleLog agtp = TestNode.sampleLog("agents.example/log", HeadFormat.AGTP, 40);
  private final String logs = "logs:\n" + TestNode.pushing(log) + TestNode.pushing(agtp);
  @TempDir Path temp;
  @AutoClose TestNode node;
  private Api api;

  @BeforeEach
  void start() throws Exception {
    node = new TestNode(temp, "w");
    api = node.start(logs);
  }

  private String checkpoint(long size) {
    return new String(log.sign(log.treeOf("").stateAt(size)).toArray(), UTF_8);
  }

  private Api.Answer add(String body) {
    return api.post("/add-checkpoint", body.getBytes(UTF_8)).join();
  }

  @Test
  void answersWithACosignatureAndThenServesTheSameOne() throws Exception {
    String path = "/" + log.log().id() + "/checkpoint";
    assertThat(api.get(path).status()).isEqualTo(404);

    Api.Answer answer = add("old 0\n\n" + checkpoint(5) + "\u2014 stranger AAAAAAAA\n");

    assertThat(answer.status()).isEqualTo(200);
    Note cosigned = Note.parse((checkpoint(5) + answer.text()).getBytes(UTF_8));
    assertThat(Cosignatures.verify(cosigned, node.key))
        .isBetween(Instant.now().minusSeconds(600), Instant.now());
    assertThat(api.get(path).text()).isEqualTo(checkpoint(5) + answer.text());
    assertThat(api.get("/v1/logs" + path).text()).isEqualTo(checkpoint(5) + answer.text());
    assertThat(api.get("/v1/witness").json().at("/keys/0").asText()).isEqualTo(node.key.toString());
    assertThat(api.push(log, "", 5, 33).join().status()).isEqualTo(200);
    assertThat(api.metric("onlooker_pushes_total{outcome=\"cosigned\"}")).isEqualTo(2);
  }

  @Test
  void answersAWrongOldSizeWithItsOwn() {
    assertThat(api.push(log, "", 3, 9).join().text()).isEqualTo("0\n");
    add("old 0\n\n" + checkpoint(5));

    for (long old : new long[] {0, 4, 6}) {
      Api.Answer answer = api.push(log, "", old, 9).join();
      assertThat(answer.status()).isEqualTo(409);
      assertThat(answer.header("Content-Type")).isEqualTo("text/x.tlog.size");
      assertThat(answer.text()).isEqualTo("5\n");
    }
  }

  @Test
  void givesEachRefusalItsStatusAndAccusesNobody() {
    String hash = Hash.EMPTY_TREE + "\n";
    String five = checkpoint(5);
    Function<String, String> signedByStranger =
        origin ->
            new String(
                TestNode.sampleLog(origin, HeadFormat.CHECKPOINT, 0)
                    .sign(TreeState.EMPTY)
                    .toArray(),
                UTF_8);
    var expected = new LinkedHashMap<String, Integer>();
    for (String header :
        List.of(
            "",
            "old\n\n",
            "old 00\n\n",
            "old -1\n\n",
            "old  0\n\n",
            "old 0\n",
            "old 0\r\n\r\n",
            "old 0\nAAAA\n\n",
            "old 6\n\n",
            "old 9223372036854775808\n\n",
            "old 1\n" + hash.repeat(64) + "\n")) {
      expected.put(header + five, 400);
    }
    expected.put("", 400);
    expected.put("old 0\n\n" + five + "\u2014 x AAAAAAAA\n".repeat(100), 400);
    expected.put("old 0\n\n" + five.replace("\n5\n", "\n9223372036854775808\n"), 400);
    expected.put("old 0\n\n" + signedByStranger.apply("unknown.example"), 404);
    expected.put("old 0\n\n" + signedByStranger.apply("example.com/log"), 403);
    expected.put("old 0\n\n" + signedByStranger.apply("agents.example/log"), 403);
    expected.put("old 0\n\n" + five.replace("\n5\n", "\n6\n"), 403);
    expected.put(
        "old 0\n\n" + five + checkpoint(6).substring(checkpoint(6).indexOf('\u2014')), 403);
    expected.put("old 0\n" + hash.repeat(63) + "\n" + five, 422);
    expected.put(
        "old 0\n\n"
            + new String(log.sign(new TreeState(0, Hash.leaf(new byte[0]))).toArray(), UTF_8),
        422);
    expected.put("old 0\n\n" + five + "x".repeat(512 * 1024), 413);

    expected.forEach(
        (body, status) ->
            assertThat(add(body).status()).as(Text.clip(body, 300)).isEqualTo(status));
    assertThat(api.get("/add-checkpoint").status()).isEqualTo(405);
    assertThat(api.log(log.log()).path("status").asText()).isEqualTo("waiting");

    add("old 0\n\n" + five);
    assertThat(add("old 5\n" + hash.repeat(5) + "\n" + checkpoint(9)).status()).isEqualTo(422);
    assertThat(add("old 5\n\n" + checkpoint(9)).status()).isEqualTo(422);
    assertThat(add("old 5\n" + hash + "\n" + five).status()).isEqualTo(422);
    assertThat(api.push(log, "", 5, 9).join().status()).isEqualTo(200);
    assertThat(api.alerts()).isEmpty();
  }

  @Test
  void takesABodyWhateverItsTypeAndBoundsOneOfUnknownLength() {
    byte[] body =
        ("old 0\n\n" + checkpoint(5) + "\u2014 x " + "A".repeat(400_000) + "\n").getBytes(UTF_8);

    assertThat(
            api.send(
                    "/add-checkpoint",
                    request ->
                        request
                            .expectContinue(true)
                            .header("Content-Type", "application/x-www-form-urlencoded")
                            .POST(HttpRequest.BodyPublishers.ofByteArray(body)))
                .join()
                .status())
        .isEqualTo(200);
    assertThat(
            api.send(
                    "/add-checkpoint",
                    request ->
                        request.POST(
                            HttpRequest.BodyPublishers.ofInputStream(
                                () -> new ByteArrayInputStream(new byte[2 << 20]))))
                .join()
                .status())
        .isEqualTo(413);
  }

  @Test
  void shedsLoadAndSignsNothingWhileTheStoreIsStuckThenRecovers() throws Exception {
    api = node.start(logs + "limits: { waitingCommits: 1 }");
    try (Connection other =
            DriverManager.getConnection("jdbc:sqlite:" + node.folder.resolve("data/store.db"));
        Statement lock = other.createStatement()) {
      lock.execute("BEGIN IMMEDIATE");
      List<Api.Answer> answers =
          Stream.of(5, 6).map(size -> api.push(log, "", 0, size)).toList().stream()
              .map(CompletableFuture::join)
              .toList();

      assertThat(answers).extracting(Api.Answer::status).containsExactlyInAnyOrder(429, 503);
      assertThat(answers).allMatch(answer -> answer.header("Retry-After").equals("1"));
    }
    assertThat(api.push(log, "", 0, 7).join().status()).isEqualTo(200);
  }

  @Test
  void ofRacingRequestsForTwoBranchesOnlyOneBranchIsEverCosigned() throws Exception {
    List<SampleLog> many =
        IntStream.range(0, 25)
            .mapToObj(i -> TestNode.sampleLog("race" + i, HeadFormat.CHECKPOINT, 20))
            .toList();
    api =
        node.start("logs:\n" + many.stream().map(TestNode::pushing).collect(Collectors.joining()));
    for (SampleLog racing : many) {
      racing.fork("other", 5, 20);
      api.push(racing, "", 0, 5).join();
      var answers = new IdentityHashMap<CompletableFuture<Api.Answer>, String>();
      for (int i = 0; i < 12; i++) {
        String branch = i % 2 == 0 ? "" : "other";
        answers.put(api.push(racing, branch, i < 8 ? 5 : 9, 9 + i / 4), branch);
      }

      assertThat(
              answers.keySet().stream()
                  .filter(answer -> answer.join().status() == 200)
                  .map(answers::get)
                  .distinct())
          .hasSize(1);
    }
  }

  @ParameterizedTest
  @CsvSource({"CHECKPOINT, 6", "CHECKPOINT, 11", "AGTP, 6", "AGTP, 11"})
  void aPushedForkIsRefusedAndProvenAndTheWitnessGoesOn(HeadFormat format, int forkedSize)
      throws Exception {
    SampleLog forking = format == HeadFormat.AGTP ? agtp : log;
    forking.fork("other", 3, 20);
    api.push(forking, "", 0, 6).join();

    assertThat(api.push(forking, "other", 6, forkedSize).join().status()).isEqualTo(422);

    assertThat(api.awaitSplitView(forking.log()).larger().head().size()).isEqualTo(forkedSize);
    assertThat(api.push(forking, "", 6, 12).join().status()).isEqualTo(200);
  }

  @Test
  void countersignsAPushedAgtpHead() throws Exception {
    Api.Answer answer = api.push(agtp, "", 0, 7).join();

    assertThat(CountersignedHead.parse(answer.body().toArray()).verify(node.key).origin())
        .isEqualTo("agents.example/log");
    assertThat(api.get("/v1/logs/" + agtp.log().id() + "/sth").body()).isEqualTo(answer.body());
    assertThat(api.push(agtp, "", 0, 9).join().json().path("size").asLong()).isEqualTo(7);
    assertThat(
            api.get("/v1/logs/" + agtp.log().id() + "/checkpoint").json().path("detail").asText())
        .endsWith("/sth");
  }

  @Test
  void aLogThatIsRemovedAndAddedAgainStillHasItsHead() throws Exception {
    api.push(log, "", 0, 6).join();

    assertThat(node.start("").push(log, "", 6, 9).join().status()).isEqualTo(404);
    assertThat(node.start(logs).push(log, "", 0, 9).join().text()).isEqualTo("6\n");
  }

  @Test
  void pagesItsListsAndWordsErrorsAsProblems() {
    JsonNode first = api.get("/v1/logs?limit=1").json();
    JsonNode second = api.get("/v1/logs?limit=1&cursor=" + first.path("next").asText()).json();

    assertThat(first.path("logs").findValuesAsText("origin")).containsExactly("agents.example/log");
    assertThat(second.path("logs").findValuesAsText("origin")).containsExactly("example.com/log");
    assertThat(second.path("next").isNull()).isTrue();
    Map.of(
            "/v1/logs?limit=0",
            400,
            "/v1/logs?cursor=x",
            400,
            "/v1/logs/00",
            404,
            "/v1/alerts/00/evidence",
            404,
            "/v1/other",
            404)
        .forEach(
            (path, status) -> {
              Api.Answer answer = api.get(path);
              assertThat(answer.header("Content-Type")).isEqualTo("application/problem+json");
              assertThat(answer.json().path("status").asInt())
                  .isEqualTo(answer.status())
                  .isEqualTo(status);
            });
  }

  @Test
  void refusesABadEscapeInTheQuery() throws Exception {
    try (var socket = new Socket(api.url().getHost(), api.url().getPort())) {
      socket.getOutputStream().write("GET /v1/logs?limit=%zz HTTP/1.0\r\n\r\n".getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.0 400");
    }
  }

  @Test
  void movesMetricsToTheAdminListener() throws Exception {
    int port = Ports.free();
    api = node.start(logs + "admin: { listen: '127.0.0.1:" + port + "' }");

    assertThat(api.get("/metrics").status()).isEqualTo(404);
    assertThat(api.get("/readyz").status()).isEqualTo(200);
    assertThat(new Api(URI.create("http://127.0.0.1:" + port)).metric("onlooker_logs"))
        .isEqualTo(2);
  }
}
