package dev.onlooker.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** A client of one node's HTTP API. */
public record Api(URI url) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  /** A response. */
  public record Answer(int status, java.net.http.HttpHeaders headers, Bytes body) {
    public String text() {
      return new String(body.toArray(), UTF_8);
    }

    public String header(String name) {
      return headers.firstValue(name).orElse(null);
    }

    public JsonNode json() {
      try {
        return Json.parse(text());
      } catch (MalformedException e) {
        throw new AssertionError(text(), e);
      }
    }
  }

  public CompletableFuture<Answer> send(String path, UnaryOperator<HttpRequest.Builder> request) {
    return HTTP.sendAsync(
            request
                .apply(HttpRequest.newBuilder(url.resolve(path)).timeout(Duration.ofSeconds(60)))
                .build(),
            HttpResponse.BodyHandlers.ofByteArray())
        .thenApply(
            response ->
                new Answer(response.statusCode(), response.headers(), Bytes.of(response.body())));
  }

  public Answer get(String path) {
    return send(path, request -> request).join();
  }

  public CompletableFuture<Answer> post(String path, byte[] body) {
    return send(path, request -> request.POST(HttpRequest.BodyPublishers.ofByteArray(body)));
  }

  /**
   * Pushes what {@code viewer} is shown at {@code size}, with an honest proof from {@code from}.
   */
  public CompletableFuture<Answer> push(SampleLog log, String viewer, long from, long size) {
    MemoryTree tree = log.treeOf(viewer);
    return push(log, from, tree.consistencyProof(from, size), tree.stateAt(size));
  }

  public CompletableFuture<Answer> push(
      SampleLog log, long from, List<Hash> proof, TreeState state) {
    Bytes head = log.sign(state);
    if (log.log().format() == HeadFormat.AGTP) {
      return post(
          "/v1/logs/" + log.log().id() + "/sth", new SthRequest(from, proof, head).encode());
    }
    String lines = proof.stream().map(hash -> hash + "\n").collect(Collectors.joining());
    return post(
        "/add-checkpoint",
        Bytes.concat(("old " + from + "\n" + lines + "\n").getBytes(UTF_8), head.toArray()));
  }

  public List<NoteKey> keys() throws MalformedException {
    var keys = new ArrayList<NoteKey>();
    for (JsonNode key : get("/v1/witness").json().path("keys")) {
      keys.add(NoteKey.parse(key.asText()));
    }
    return keys;
  }

  public JsonNode log(Log log) {
    return get("/v1/logs/" + log.id()).json();
  }

  public void awaitSize(Log log, long size) {
    eventually(
        () ->
            assertThat(log(log).path("size").asLong())
                .as(() -> log(log).toString())
                .isEqualTo(size));
  }

  public void awaitError(Log log, String text) {
    eventually(() -> assertThat(log(log).path("lastError").asText()).contains(text));
  }

  public List<JsonNode> alerts() {
    return get("/v1/alerts?limit=1000").json().path("alerts").valueStream().toList();
  }

  /** Waits for the log's one alert, and returns its evidence, verified. */
  public Evidence awaitSplitView(Log log) throws Exception {
    Supplier<List<JsonNode>> ofLog =
        () ->
            alerts().stream()
                .filter(alert -> alert.path("origin").asText().equals(log.origin()))
                .toList();
    eventually(
        () -> assertThat(ofLog.get()).as("alerts of %s at %s", log.origin(), url).hasSize(1));
    JsonNode alert = ofLog.get().get(0);
    assertThat(alert.path("kind").asText()).isEqualTo("split-view");
    assertThat(alert.path("severity").asText()).isEqualTo("critical");
    return EvidenceFile.verify(
        get("/v1/alerts/" + alert.path("id").asText() + "/evidence").text(), log.keys());
  }

  public double metric(String series) {
    return get("/metrics")
        .text()
        .lines()
        .filter(line -> line.startsWith(series + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
        .findAny()
        .orElseThrow();
  }

  public void awaitMembers(int count) {
    eventually(() -> assertThat(metric("onlooker_cluster_members")).isEqualTo(count));
  }

  public static void eventually(org.awaitility.core.ThrowingRunnable assertion) {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(25))
        .atMost(Duration.ofSeconds(90))
        .ignoreExceptions()
        .untilAsserted(assertion);
  }
}
