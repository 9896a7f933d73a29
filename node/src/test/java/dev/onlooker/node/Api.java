package dev.onlooker.node;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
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
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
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
import java.util.regex.Pattern;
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

  /**
   * Waits until these are all the alerts, each written as its kind and state, and returns the last.
   */
  public JsonNode awaitAlerts(String... expected) {
    eventually(
        () ->
            assertThat(alerts())
                .extracting(
                    alert -> alert.path("kind").asText() + " " + alert.path("state").asText())
                .containsExactly(expected));
    return alerts().get(expected.length - 1);
  }

  /** Waits for the log's one split-view alert, and returns its evidence, verified. */
  public Evidence awaitSplitView(Log log) throws Exception {
    return EvidenceFile.verify(awaitEvidence("split-view", log), log.keys());
  }

  public String awaitEvidence(String kind, Log log) {
    Supplier<List<JsonNode>> matching =
        () ->
            alerts().stream()
                .filter(
                    alert ->
                        alert.path("origin").asText().equals(log.origin())
                            && alert.path("kind").asText().equals(kind))
                .toList();
    eventually(
        () ->
            assertThat(matching.get())
                .as("%s alerts of %s at %s", kind, log.origin(), url)
                .hasSize(1));
    JsonNode alert = matching.get().get(0);
    assertThat(alert.path("severity").asText()).isEqualTo("critical");
    return get("/v1/alerts/" + alert.path("id").asText() + "/evidence").text();
  }

  /** The names of the witnesses on the head that it serves, unverified. */
  public List<String> cosigners(Log log, String query) throws MalformedException {
    if (log.format() == HeadFormat.CHECKPOINT) {
      return Note.parse(get("/v1/logs/" + log.id() + "/checkpoint" + query).body().toArray())
          .signatures()
          .stream()
          .skip(1)
          .map(SignatureLine::name)
          .toList();
    }
    String cbor =
        new String(get("/v1/logs/" + log.id() + "/sth" + query).body().toArray(), ISO_8859_1);
    return Pattern.compile("gwitness.(\\w+?)lwitnessed-at")
        .matcher(cbor)
        .results()
        .map(found -> found.group(1))
        .toList();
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
        .pollInterval(Duration.ofMillis(40))
        .atMost(Duration.ofSeconds(60))
        .ignoreExceptions()
        .untilAsserted(assertion);
  }
}
