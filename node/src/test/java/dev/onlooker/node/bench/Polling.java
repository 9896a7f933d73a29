package dev.onlooker.node.bench;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.UniformTree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * 10,000 tiled logs on one server, each of which has grown at every poll, and how late polls come.
 */
final class Polling {
  private static final int LOGS = 10_000;
  private static final Duration INTERVAL = Duration.ofSeconds(10);
  private static final Duration WATCH = Duration.ofMinutes(1);
  private static final UniformTree TREE = new UniformTree(Hash.EMPTY_TREE);

  private final List<Fleet.Member> logs;
  private final long[] polls = new long[LOGS];
  private final long[] lastPolled = new long[LOGS];
  private long longestGap;

  private Polling(Fleet fleet) {
    logs = fleet.members();
  }

  static void run(Rig rig) throws Exception {
    var logs = new Polling(rig.fleet(LOGS));
    int port =
        rig.vertx
            .createHttpServer()
            .requestHandler(logs::answer)
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    var settings = new StringBuilder("logs:\n");
    for (int i = 0; i < LOGS; i++) {
      settings.append(
          "  - { origin: %s, key: '%s', type: tiles, url: 'http://127.0.0.1:%d/%d', poll: %ds }\n"
              .formatted(
                  logs.logs.get(i).origin(),
                  logs.logs.get(i).vkey(),
                  port,
                  i,
                  INTERVAL.toSeconds()));
    }
    try (Server node = rig.node("poller", settings.toString(), "-Xmx1g")) {
      logs.begin();
      for (String phase : List.of("the first minute", "the second minute")) {
        Duration before = node.cpu();
        Thread.sleep(WATCH.toMillis());
        System.out.printf(
            "%s: the latest poll was %.1f s late; %.0f%% of a core%n",
            phase,
            Rig.millis(logs.takeLongestGap().minus(INTERVAL)) / 1000,
            100 * Rig.millis(node.cpu().minus(before)) / Rig.millis(WATCH));
      }
      System.out.printf(
          "%,.0f cosigned, %,.0f failed; %d MB resident%n",
          node.metric("onlooker_polls_total{outcome=\"cosigned\""),
          node.metric("onlooker_polls_total{outcome=\"failed\""),
          node.resident());
    }
  }

  /** A log's first poll is due one interval after the node is ready. */
  private synchronized void begin() {
    Arrays.setAll(lastPolled, log -> polls[log] == 0 ? System.nanoTime() : lastPolled[log]);
  }

  private synchronized Duration takeLongestGap() {
    long longest =
        Math.max(longestGap, System.nanoTime() - Arrays.stream(lastPolled).min().orElseThrow());
    longestGap = 0;
    return Duration.ofNanos(longest);
  }

  private synchronized void answer(HttpServerRequest request) {
    String[] path = request.path().split("/", 4);
    int log = Integer.parseInt(path[1]);
    if (path[2].equals("tile")) {
      Tile tile = Tile.parse(Tile.STANDARD_HEIGHT, path[3]).orElseThrow();
      Hash each = TREE.stateAt(1L << (tile.height() * tile.level())).root();
      request.response().end(Buffer.buffer(Hash.join(Collections.nCopies(tile.width(), each))));
      return;
    }
    long now = System.nanoTime();
    longestGap = Math.max(longestGap, lastPolled[log] == 0 ? 0 : now - lastPolled[log]);
    lastPolled[log] = now;
    String origin = logs.get(log).origin();
    String text = new Checkpoint(origin, TREE.stateAt(100_000 + 10 * ++polls[log])).text();
    request
        .response()
        .end(Buffer.buffer(Note.sign(text, origin, logs.get(log).key()).bytes().toArray()));
  }
}
