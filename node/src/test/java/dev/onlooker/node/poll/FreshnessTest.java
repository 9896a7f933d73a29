package dev.onlooker.node.poll;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.Node;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.SqlHeadStore;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a node judges once a second, with a test in place of the timer. */
class FreshnessTest {
  private final MovingClock clock = new MovingClock();
  private final Vertx vertx = Node.newVertx();
  private final Context loop = vertx.getOrCreateContext();
  private DataFolder data;
  private Alerts alerts;
  private KnownLogs logs;
  private Freshness freshness;

  @BeforeEach
  void create(@TempDir Path temp) throws Exception {
    String settings =
        """
        name: w
        listen: 127.0.0.1:0
        data: data
        logs:
          - { origin: log, key: '%s', type: tiles, url: 'http://127.0.0.1:1', grace: 10m,
              objectives: { availability: 99%%, window: 100h, burnWindow: 10h } }
        """
            .formatted(SigningKey.generate().publicKey());
    Config config = Config.read(Files.writeString(temp.resolve("o.yaml"), settings), Map.of());
    var fetcher = new Fetcher(vertx, config.http());
    logs = new KnownLogs(log -> new KnownLog(log, fetcher));
    logs.replace(config.logs());
    data = DataFolder.create(config.data());
    alerts = new Alerts(data.database(), temp, List.of(), data.cosigner("w").sealer(), clock);
    freshness =
        new Freshness(
            new SqlHeadStore(data.database(), 1),
            new Uptime(data.database()),
            new Warnings(alerts, clock::nanos),
            clock,
            clock::nanos);
  }

  @AfterEach
  void close() {
    vertx.close().await();
    alerts.close();
    data.close();
  }

  /** Runs on the event loop, and waits for what that has written. */
  private void run(Runnable work) {
    CompletableFuture.runAsync(work, task -> loop.runOnContext(none -> task.run())).join();
    data.database().write(sql -> true).join();
  }

  private Optional<Alert> after(int minutes, boolean up) {
    KnownLog log = logs.withOrigin("log").orElseThrow();
    Poll.Result result =
        up
            ? new Poll.Result(
                Poll.Outcome.COSIGNED, Optional.empty(), TreeState.EMPTY, Optional.empty())
            : Poll.Result.failed(
                Optional.empty(), TreeState.EMPTY, new FetchException("status 500"));
    run(() -> freshness.polled(log, result));
    clock.advance(Duration.ofMinutes(minutes));
    run(() -> freshness.polled(log, result));
    run(() -> freshness.tick(logs, origin -> true));
    // The budgets are judged on the loop, once they are stored.
    run(() -> {});
    return alerts.open(Alert.Kind.BUDGET_BURN, "log");
  }

  @Test
  void aBudgetThatBurnsForLongerThanTheGraceIsWarnedOfUntilTheOutageLeavesTheWindow() {
    assertThat(after(6, false)).isEmpty();
    assertThat(after(11, true)).as("with 6 of the 12 minutes that may burn").isEmpty();
    assertThat(after(12, false)).isEmpty();
    assertThat(after(9, true)).isEmpty();

    assertThat(after(2, true).orElseThrow().summary()).contains("availability");

    assertThat(after(300, true)).isPresent();
    assertThat(after(400, true)).isPresent();
    assertThat(after(11, true)).isEmpty();
  }
}
