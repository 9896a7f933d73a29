package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.ServedCtLog;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.node.logs.LogStatus;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.SthRequest;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonObject;
import io.vertx.json.schema.Draft;
import io.vertx.json.schema.JsonSchema;
import io.vertx.json.schema.JsonSchemaOptions;
import io.vertx.json.schema.OutputFormat;
import io.vertx.json.schema.Validator;
import io.vertx.openapi.contract.OpenAPIContract;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the OpenAPI document to a real node's answers, with no field or route left out. */
class OpenApiTest {
  @TempDir Path temp;
  @AutoClose TestNode node;
  @AutoClose final LogServer server = new LogServer();
  @AutoClose final LogServer hook = new LogServer();
  @AutoClose final ServedCtLog ct = new ServedCtLog();
  private final Set<String> called = new TreeSet<>();
  private final Map<String, String> values = new HashMap<>();
  private JsonNode document;

  private void start(String settings) throws Exception {
    node = new TestNode(temp, "w");
    document = node.start(settings).get("/openapi.json").json();
  }

  private Set<String> operations() {
    var all = new TreeSet<String>();
    document
        .path("paths")
        .forEachEntry(
            (path, item) ->
                Stream.of("get", "post")
                    .filter(item::has)
                    .forEach(method -> all.add(method + " " + path)));
    return all;
  }

  @Test
  void isValidAndHasEveryRouteKindAndStatus() throws Exception {
    start("");
    Vertx vertx = Vertx.vertx();
    try {
      // The library checks it against OpenAPI's own schema.
      OpenAPIContract.from(vertx, new JsonObject(withoutBodies().toString())).await();
    } finally {
      vertx.close().await();
    }
    var routes = new TreeSet<String>();
    try (var files =
        Files.list(Vectors.PROJECT.resolve("node/src/main/java/dev/onlooker/node/http"))) {
      for (Path file : files.toList()) {
        Pattern.compile("\\.(get|post)\\(\"(/(?!ui/)[^\"]*)\"")
            .matcher(Files.readString(file))
            .results()
            .forEach(
                route ->
                    routes.add(
                        route.group(1) + " " + route.group(2).replaceAll(":(\\w+)", "{$1}")));
      }
    }
    assertThat(operations()).isEqualTo(routes);
    Map.of("AlertKind", Alert.Kind.values(), "LogStatus", LogStatus.values())
        .forEach(
            (schema, known) ->
                assertThat(document.at("/components/schemas/" + schema + "/enum"))
                    .extracting(JsonNode::asText)
                    .containsExactlyInAnyOrderElementsOf(
                        Stream.of(known).map(Alert::nameOf).toList()));
  }

  /**
   * The library has no codec for CBOR, HTML or tlog's types, and refuses a body that it cannot
   * read.
   */
  private JsonNode withoutBodies() {
    JsonNode copy = document.deepCopy();
    copy.findValues("content").stream()
        .filter(
            content ->
                !content.has("type")
                    && (!content.has("application/json") || content.has("text/html")))
        .forEach(content -> ((ObjectNode) content).removeAll().putObject("text/plain"));
    return copy;
  }

  @Test
  void describesWhatEveryOperationAnswers() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 9);
    SampleLog agtp = TestNode.sampleLog("agtp", HeadFormat.AGTP, 9);
    SampleLog polled = TestNode.sampleLog("polled", HeadFormat.CHECKPOINT, 9);
    hook.acceptJson();
    ct.issue("shop.example");
    start(
        TestNode.admin()
            + "onFork: halt\nalerts: [{ type: webhook, url: '%s/a' }]\npeers: [{ url: '%s/a' }]\n"
                .formatted(hook.url(), server.url())
            + ServedCtLog.WATCH_LIST
            + "logs:\n"
            + ct.setting()
            + TestNode.pushing(log)
            + TestNode.pushing(agtp)
            + server.polled(polled, "v"));
    Api open = node.api();
    Api admin = node.adminApi();
    open.awaitSize(polled.log(), 9);
    server.fault = (path, request) -> LogServer.reply(request, 500, new byte[0]);
    open.awaitError(polled.log(), "500");

    values.put("{log}", agtp.log().id());
    byte[] sth = new SthRequest(0, List.of(), agtp.sign(agtp.treeOf("").stateAt(9))).encode();
    call(open, "post /v1/logs/{log}/sth", sth, 200);
    call(open, "post /v1/logs/{log}/sth", sth, 409);
    call(open, "get /v1/logs/{log}/sth", "", 200);
    values.put("{log}", polled.log().id());
    call(open, "get /v1/logs/{log}", "", 200);

    ct.awaitMatch(admin, 0);
    values.putAll(Map.of("{log}", ct.id(), "{index}", "0"));
    call(admin, "get /v1/logs/{log}", "", 200);
    operations().stream()
        .filter(operation -> operation.contains("{index}"))
        .forEach(operation -> call(admin, operation, "", 200));

    values.put("{log}", log.log().id());
    Bytes head = log.sign(log.treeOf("").stateAt(5));
    call(open, "post /add-checkpoint", AddCheckpoint.encode(0, List.of(), head), 200);
    call(open, "post /add-checkpoint", AddCheckpoint.encode(0, List.of(), head), 409);
    call(open, "post /sign-subtree", "", 404);
    call(open, "post /v1/logs/{log}/heads", head.toArray(), 202);
    log.fork("other", 2, 9);
    open.push(log, "other", 5, 9).join();
    String evidence = open.awaitEvidence("split-view", log.log());
    values.put("{id}", open.awaitAlerts("split-view delivered").path("id").asText());
    for (String body :
        List.of(evidence, "junk", open.get("/" + log.log().id() + "/checkpoint").text())) {
      call(admin, "post /v1/check", body, 200);
    }
    for (String action :
        List.of(
            "alerts/{id}/acknowledge",
            "alerts/{id}/silence",
            "silences",
            "logs/{log}/resume",
            "alerts/{id}/resolve",
            "logs/{log}/disable",
            "logs/{log}/enable",
            "reload",
            "token")) {
      call(admin, "post /v1/" + action, "{\"by\": \"me\", \"for\": \"1h\"}", 204);
    }
    call(admin, "post /v1/logs", "{}", 400);
    call(admin, "post /v1/recovery/end", "{\"by\": \"me\"}", 409);
    operations().stream()
        .filter(operation -> operation.startsWith("get") && !operation.endsWith("sth"))
        .filter(operation -> !operation.contains("{index}"))
        .forEach(operation -> call(admin, operation, "", 200));
    values.put("{id}", "unknown");
    call(open, "get /v1/alerts/{id}", "", 404);
    assertThat(called).isEqualTo(operations());
  }

  private void call(Api api, String operation, String body, int status) {
    call(api, operation, body.getBytes(UTF_8), status);
  }

  private void call(Api api, String operation, byte[] body, int status) {
    called.add(operation);
    String[] parts = operation.split(" ", -1);
    Api.Answer answer =
        api.send(
                Pattern.compile("\\{\\w+}")
                    .matcher(parts[1])
                    .replaceAll(name -> values.get(name.group())),
                request ->
                    request
                        .header("Authorization", "Bearer " + node.token())
                        .method(
                            parts[0].toUpperCase(Locale.ROOT),
                            HttpRequest.BodyPublishers.ofByteArray(body)))
            .join();
    assertThat(answer.status()).as("%s: %s", operation, answer.text()).isEqualTo(status);
    JsonNode responses = document.path("paths").path(parts[1]).path(parts[0]).path("responses");
    JsonNode response =
        strict(
            responses.path(status < 400 || responses.has("" + status) ? "" + status : "default"));
    assertThat(response.has("description")).as("%s answers %d", operation, status).isTrue();
    if (answer.body().length() > 0) {
      String type = answer.header("Content-Type").split(";", -1)[0];
      assertThat(response.path("content").has(type)).as("%s answers %s", operation, type).isTrue();
      JsonNode schema = response.path("content").path(type).path("schema");
      if (type.endsWith("json") && schema.isObject()) {
        var verdict =
            Validator.create(
                    JsonSchema.of(new JsonObject(schema.toString())),
                    new JsonSchemaOptions()
                        .setDraft(Draft.DRAFT202012)
                        .setBaseUri("app://")
                        .setOutputFormat(OutputFormat.Basic))
                .validate(new JsonObject(answer.text()));
        assertThat(verdict.getValid()).as("%s: %s", operation, verdict).isTrue();
      }
    }
  }

  /** With its references followed, and no room for a field that it does not name. */
  private JsonNode strict(JsonNode part) {
    if (part.has("$ref")) {
      return strict(document.at(part.path("$ref").asText().substring(1)));
    }
    if (!part.isObject()) {
      return part;
    }
    ObjectNode copy = Json.object();
    part.forEachEntry((key, value) -> copy.set(key, strict(value)));
    return part.has("properties") ? copy.put("additionalProperties", false) : copy;
  }
}
