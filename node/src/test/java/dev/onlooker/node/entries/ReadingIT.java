package dev.onlooker.node.entries;

import static dev.onlooker.node.Api.eventually;
import static dev.onlooker.node.entries.WatchedNode.issue;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.EntryLog;
import dev.onlooker.node.Api;
import dev.onlooker.node.Home;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Node;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.interop.Interop;
import io.vertx.core.Vertx;
import java.net.URI;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each match is recorded once, whatever becomes of the process that reads. */
class ReadingIT {
  @TempDir Path temp;
  @AutoClose final Vertx vertx = Node.newVertx();
  @AutoClose final LogServer hook = new LogServer();
  @AutoClose Processes processes;
  private final List<JsonNode> notices = hook.acceptJson();
  private final String watching =
      "entries: all\n"
          + "watchlist: [{ domain: .example.com }]\n"
          + "alerts: [{ type: webhook, kinds: [match], digest: false, url: '"
          + hook.url()
          + "/hook' }]\n";

  @BeforeEach
  void create() {
    processes = new Processes(temp);
    Interop.require();
  }

  private List<String> placesTold() {
    return notices.stream().map(notice -> placeOf(notice.path("match"))).toList();
  }

  private static String placeOf(JsonNode match) {
    return match.path("origin").asText() + " " + match.path("index");
  }

  @Test
  void killsLoseNoMatchAndRepeatNoRecord() throws Exception {
    var log = new EntryLog(vertx, SourceType.STATIC_CT);
    var wanted = new ArrayList<String>();
    for (int i = 0; i < 200; i++) {
      wanted.add("log.example " + issue(log.grow(199), i + ".example.com"));
    }
    Home.create(temp.resolve("w"), "w", "");
    int admin = Ports.free();
    Path config =
        Files.writeString(
            temp.resolve("w/onlooker.yaml"),
            "name: w\nlisten: 127.0.0.1:0\ndata: data\nadmin: { listen: '127.0.0.1:%d' }\n%slogs:\n%s"
                .formatted(admin, watching, log.config("")));

    for (int tile : List.of(20, 50, 80, 110, 140)) {
      // The kill comes as a tile is asked for, with those before it being matched and committed.
      var asked = new CompletableFuture<Void>();
      log.fault =
          (path, request) -> path.equals("tile/data/%03d".formatted(tile)) && asked.complete(null);
      Processes.Started node = processes.onlooker("run", "--config", config);
      asked.get(60, TimeUnit.SECONDS);
      node.process().destroyForcibly().waitFor();
    }
    log.fault = (path, request) -> false;
    log.requests.clear();
    processes.onlooker("run", "--config", config).awaitApi();
    var watched = new WatchedNode(new Api(URI.create("http://127.0.0.1:" + admin)));
    watched.awaitRead(log);

    assertThat(log.requests).doesNotContain("tile/data/020");
    eventually(() -> assertThat(watched.matches()).map(ReadingIT::placeOf).isEqualTo(wanted));
    eventually(() -> assertThat(placesTold()).hasSameElementsAs(wanted));
  }

  @Test
  void replicasShareTheLogsOutAndOneGoesOnWhereTheOtherStopped() throws Exception {
    List<EntryLog> logs =
        IntStream.range(0, 16)
            .mapToObj(
                i -> new EntryLog(vertx, SourceType.STATIC_CT, "log" + i + ".example").grow(1))
            .toList();
    List<Integer> ports = List.of(Ports.free(), Ports.free());
    try (var first = new TestNode(temp.resolve("first"), "w");
        var second = new TestNode(temp.resolve("second"), "w")) {
      String shared =
          first.moveStore()
              + watching
              + "logs:\n"
              + logs.stream()
                  .map(log -> log.config("").replace("50ms", "300ms"))
                  .collect(Collectors.joining());
      Files.copy(
          first.folder.resolve("data/keys.json"),
          second.folder.resolve("data/keys.json"),
          StandardCopyOption.REPLACE_EXISTING,
          StandardCopyOption.COPY_ATTRIBUTES);
      try (DirectoryStream<Path> own =
          Files.newDirectoryStream(second.folder.resolve("data"), "*.db*")) {
        for (Path file : own) {
          Files.delete(file);
        }
      }
      IntFunction<String> cluster =
          i ->
              "cluster: { listen: '127.0.0.1:%d', members: ['127.0.0.1:%d'] }\n"
                  .formatted(ports.get(i), ports.get(1 - i));
      first.start(TestNode.admin() + cluster.apply(0) + shared);
      second.start(TestNode.admin() + cluster.apply(1) + shared);
      var wanted = new ArrayList<String>();
      Consumer<TestNode> issueEverywhere =
          survivor -> {
            for (EntryLog log : logs) {
              wanted.add(log.log().origin() + " " + issue(log, wanted.size() + ".example.com"));
            }
            logs.forEach(new WatchedNode(survivor)::awaitRead);
          };
      ToDoubleFunction<TestNode> found =
          node -> node.adminApi().metric("onlooker_matches_total{expected=\"false\"}");

      eventually(
          () -> {
            double byFirst = found.applyAsDouble(first);
            logs.forEach(log -> log.requests.clear());
            issueEverywhere.accept(second);
            assertThat(found.applyAsDouble(first) - byFirst).isBetween(1.0, logs.size() - 1.0);
            assertThat(logs)
                .allSatisfy(
                    log ->
                        assertThat(log.requests).filteredOn(EntryLog::asksForEntries).hasSize(1));
          });
      first.stop();
      issueEverywhere.accept(second);

      eventually(
          () ->
              assertThat(new WatchedNode(second).matches())
                  .map(ReadingIT::placeOf)
                  .containsExactlyInAnyOrderElementsOf(wanted));
      eventually(() -> assertThat(placesTold()).hasSameElementsAs(wanted));
    }
  }
}
