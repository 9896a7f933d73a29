package dev.onlooker.node.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.node.Home;
import dev.onlooker.node.Node;
import dev.onlooker.node.StartException;
import dev.onlooker.node.config.Config;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A real node, started from a configuration file and watched through its HTTP API alone. */
final class DemoNode implements AutoCloseable {
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  final String name;
  final NoteKey key;
  private final Node node;

  private DemoNode(String name, NoteKey key, Node node) {
    this.name = name;
    this.key = key;
    this.node = node;
  }

  /** Makes a node's keys and store. Its settings, which name the others' keys, come later. */
  static Home create(Path folder, String name) {
    try {
      return Home.create(folder.resolve(name), fullName(name), "");
    } catch (MalformedException e) {
      throw new IllegalArgumentException(e);
    }
  }

  private static String fullName(String name) {
    return "witness.example/" + name;
  }

  /** Listens on {@code port} or, if that is taken, on any other. */
  static DemoNode start(Home home, String name, int port, String settings) throws IOException {
    Files.writeString(
        home.configFile(),
        "name: %s\nlisten: 127.0.0.1:${PORT:-%d}\ndata: data\n%s"
            .formatted(fullName(name), port, settings));
    Node node;
    try {
      node = Node.start(() -> Config.read(home.configFile(), Map.of()), Clock.systemUTC());
    } catch (StartException e) {
      if (!e.isPortInUse()) {
        throw e;
      }
      node =
          Node.start(() -> Config.read(home.configFile(), Map.of("PORT", "0")), Clock.systemUTC());
    }
    return new DemoNode(name, home.keys().get(0), node);
  }

  URI url() {
    return node.url();
  }

  Optional<URI> adminUrl() {
    return node.adminUrl();
  }

  /** Waits until it is in the cluster. */
  void awaitReady() {
    node.ready().join();
  }

  boolean seesMembers(int count) {
    return json("/v1/cluster")
        .path("members")
        .findValuesAsText("present")
        .equals(Collections.nCopies(count, "true"));
  }

  /** Whether it serves a cosignature on {@code state} that verifies under its key. */
  boolean hasCosigned(Log log, TreeState state) {
    boolean agtp = log.format() == HeadFormat.AGTP;
    Optional<byte[]> served = get("/v1/logs/" + log.id() + (agtp ? "/sth" : "/checkpoint"));
    if (served.isEmpty()) {
      return false;
    }
    try {
      if (agtp) {
        CountersignedHead head = CountersignedHead.parse(served.get());
        return head.verify(key).origin().equals(log.origin())
            && log.open(head.sth().toArray()).state().equals(state);
      }
      Note note = Note.parse(served.get());
      Cosignatures.verify(note, key);
      return log.open(note).state().equals(state);
    } catch (MalformedException | BadSignatureException e) {
      throw new DemoException(name + " served a head that does not verify: " + e.getMessage());
    }
  }

  /** Pushes the head that it is shown at {@code size}, as a log does. Returns once it cosigns. */
  void push(SampleLog log, long oldSize, long size) {
    MemoryTree tree = log.treeOf(name);
    var body = new StringBuilder("old " + oldSize + "\n");
    tree.consistencyProof(oldSize, size).forEach(hash -> body.append(hash.base64()).append('\n'));
    body.append('\n').append(new String(log.sign(tree.stateAt(size)).toArray(), UTF_8));
    HttpResponse<byte[]> response =
        send(request("/add-checkpoint").POST(HttpRequest.BodyPublishers.ofString(body.toString())));
    if (response.statusCode() != 200) {
      throw new DemoException(
          "%s answered %d to size %d of %s: %s"
              .formatted(
                  name,
                  response.statusCode(),
                  size,
                  log.log().origin(),
                  new String(response.body(), UTF_8).strip()));
    }
  }

  List<JsonNode> alerts(String origin) {
    return json("/v1/alerts")
        .path("alerts")
        .valueStream()
        .filter(alert -> alert.path("origin").asText().equals(origin))
        .toList();
  }

  long cosignedSize(String origin) {
    return json("/v1/logs/" + Log.idOf(origin)).path("size").asLong();
  }

  JsonNode adminJson(String path) {
    return json(adminUrl().orElseThrow().resolve(path).toString());
  }

  Optional<byte[]> adminGet(String path) {
    return get(adminUrl().orElseThrow().resolve(path).toString());
  }

  private JsonNode json(String path) {
    try {
      return Json.parse(text(path).orElse("{}"));
    } catch (MalformedException e) {
      throw new DemoException(name + " served JSON that does not parse: " + e.getMessage());
    }
  }

  Optional<String> text(String path) {
    return get(path).map(body -> new String(body, UTF_8));
  }

  private Optional<byte[]> get(String path) {
    HttpResponse<byte[]> response = send(request(path));
    return response.statusCode() == 200 ? Optional.of(response.body()) : Optional.empty();
  }

  private HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(url().resolve(path)).timeout(Duration.ofSeconds(30));
  }

  private static HttpResponse<byte[]> send(HttpRequest.Builder request) {
    return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray()).join();
  }

  @Override
  public void close() {
    node.close();
  }
}
