package dev.onlooker.monitor.alert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert.Kind;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fork.Branch;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** An alert's way from the store to a channel. */
@ParameterizedClass
@EnumSource(Store.class)
class DeliveryTest {
  @Parameter Store kind;
  private final List<Notice> tried = new CopyOnWriteArrayList<>();
  private final List<Notice> heard = new CopyOnWriteArrayList<>();
  private volatile Function<Notice, Future<Integer>> service =
      notice -> Future.succeededFuture(200);
  private AlertStore store;
  private Alerts alerts;
  private SteppedCourier rounds;

  @BeforeEach
  void open(@TempDir Path temp) throws Exception {
    var route =
        new Route(
            "pager",
            (notice, outlet) -> {
              tried.add(notice);
              return service.apply(notice).andThen(sent -> hear(notice, sent.succeeded()));
            },
            new Route.Filter(Alert.Severity.WARNING, Set.of(), Set.of()),
            Optional.of(new Route.Pace(5, Duration.ofMinutes(1))));
    store = new AlertStore(kind, temp, route);
    alerts = store.alerts;
    rounds = new SteppedCourier(route, alerts, store.clock);
  }

  private void hear(Notice notice, boolean taken) {
    if (taken) {
      heard.add(notice);
    }
  }

  @AfterEach
  void close() {
    if (store != null) {
      rounds.close();
      store.close();
    }
  }

  private static Future<Integer> failure(int status, Duration retryAfter) {
    return Future.failedFuture(new FetchException("no", status, retryAfter));
  }

  private Map<String, Long> waiting() {
    store.awaitWrites();
    return alerts.records().waiting().join();
  }

  /** An alert's notices go one to a round, and it has three at most. */
  private void deliverAll() throws InterruptedException {
    for (int round = 0; round < 3 && !waiting().isEmpty(); round++) {
      rounds.round();
    }
    assertThat(waiting()).isEmpty();
  }

  private List<String> titles() {
    return heard.stream().map(Notice::title).toList();
  }

  @Test
  void eachStepOfALifeIsSentStoredSignedAndChained() throws Exception {
    Alert alert = store.raise(Kind.UNREACHABLE, "log");
    deliverAll();
    assertThat(titles()).containsExactly("[warning] unreachable: log");
    assertThat(store.stored().get(0).state()).isEqualTo(Alert.State.DELIVERED);
    assertThat(store.desk.acknowledge(alert, store.remark("looking")).join()).isEmpty();
    assertThat(store.desk.acknowledge(alert, store.remark("again")).join()).isPresent();
    assertThat(store.desk.resolve(alert, store.remark("")).join())
        .get()
        .asString()
        .contains("resolves itself");
    alerts.resolve(Kind.UNREACHABLE, "log");
    deliverAll();
    assertThat(titles())
        .containsExactly(
            "[warning] unreachable: log",
            "[acknowledged] unreachable: log",
            "[resolved] unreachable: log");
    assertThat(heard.get(1).body())
        .contains("Acknowledged by on-call. looking", "What to do: Check", "an error", "Since: ");

    ArrayNode steps = Json.object().arrayNode().addAll(alerts.records().history(alert.id()).join());
    List<NoteKey> keys = store.data.cosigner("w").allKeys();
    assertThat(steps.findValuesAsText("step"))
        .containsExactly("fired", "delivered", "acknowledged", "resolved");
    Journal.verify(alert.id(), steps, keys);
    assertThatThrownBy(() -> Journal.verify("another", steps, keys))
        .hasMessageContaining("does not follow");
    assertThatThrownBy(() -> Journal.verify(alert.id(), steps, keys.subList(1, 2)))
        .hasMessageContaining("not signed by");
    ((ObjectNode) steps.get(2)).put("by", "someone else");
    assertThatThrownBy(() -> Journal.verify(alert.id(), steps, keys))
        .hasMessageContaining("has changed");
    steps.remove(2);
    assertThatThrownBy(() -> Journal.verify(alert.id(), steps, keys))
        .hasMessageContaining("step 2");
  }

  @Test
  void manyDarkLogsMakeOneDigestThatHoldsUpNoCriticalAlertAndResolvesWithItsLast()
      throws Exception {
    int logs = Boolean.getBoolean("interop") ? 1000 : 100;
    Promise<Integer> slow = Promise.promise();
    service =
        notice ->
            notice.severity() == Alert.Severity.WARNING
                ? slow.future()
                : Future.succeededFuture(200);
    IntStream.range(0, logs).forEach(i -> alerts.raise(store.finding(Kind.UNREACHABLE, "log" + i)));
    assertThat(store.stored()).hasSize(logs);
    rounds.after(Duration.ofSeconds(2));
    rounds.round();
    assertThat(tried).as("while the burst may go on").isEmpty();

    rounds.after(Duration.ofSeconds(2));
    rounds.roundLeavingBusy(1);
    await().pollDelay(Duration.ZERO).until(() -> tried.size() == 1);
    store.raise(Kind.STORE_BEHIND, "precious");
    rounds.roundLeavingBusy(1);
    assertThat(titles()).containsExactly("[critical] store-behind: precious");

    slow.complete(200);
    rounds.round();
    assertThat(store.stored()).allMatch(alert -> alert.state() == Alert.State.DELIVERED);
    assertThat(heard).hasSize(2);
    Notice digest = heard.get(1);
    assertThat(digest.json().at("/digest/count").asInt()).isEqualTo(logs);
    assertThat(alerts.records().deliveries(store.stored().get(logs - 1).id()).join()).hasSize(1);

    IntStream.range(1, logs).forEach(i -> alerts.resolve(Kind.UNREACHABLE, "log" + i));
    deliverAll();
    assertThat(heard).hasSize(2);
    alerts.resolve(Kind.UNREACHABLE, "log0");
    deliverAll();
    assertThat(heard).hasSize(3);
    assertThat(heard.get(2))
        .returns(digest.id(), Notice::id)
        .returns(Alert.State.RESOLVED, Notice::state);
  }

  @Test
  void aSilenceHoldsWarningsUntilItEndsAndNeverAnUnnamedCriticalAlert() throws Exception {
    var everything =
        new Silence(
            Optional.empty(),
            Optional.empty(),
            store.clock.instant().plusSeconds(3600),
            store.remark("upgrade"));
    assertThat(store.desk.silence(everything).join()).isEmpty();
    store.raise(Kind.UNREACHABLE, "passing");
    store.raise(Kind.UNREACHABLE, "lasting");
    store.raise(Kind.STORE_BEHIND, "log");
    alerts.resolve(Kind.UNREACHABLE, "passing");
    store.awaitWrites();

    rounds.after(Duration.ofMinutes(59));
    assertThat(waiting()).containsEntry("pager", 1L);
    assertThat(titles()).containsExactly("[critical] store-behind: log");

    rounds.after(Duration.ofMinutes(2));
    assertThat(waiting()).isEmpty();
    assertThat(titles())
        .containsExactly("[critical] store-behind: log", "[warning] unreachable: lasting");
  }

  @Test
  void aNoticeThatFailsHoldsUpNoOtherWaitsTwiceAsLongEachTimeAndHasEveryTryStored()
      throws Exception {
    service =
        notice ->
            notice.subject().equals("poison")
                ? failure(500, Duration.ZERO)
                : Future.succeededFuture(202);
    Alert poison = store.raise(Kind.STALE, "poison");
    store.raise(Kind.STALE, "fine");
    rounds.round();
    assertThat(titles()).containsExactly("[warning] stale: fine");

    // Jitter adds up to a tenth to each wait.
    for (long wait = 500; wait <= 2000; wait *= 2) {
      tried.clear();
      rounds.after(Duration.ofMillis(wait - 1));
      assertThat(tried).as("before %d ms", wait).isEmpty();
      rounds.after(Duration.ofMillis(wait / 10 + 1));
      assertThat(tried).as("after %d ms", wait).hasSize(1);
    }
    assertThat(rounds.courier.lastError()).contains("no");

    service = notice -> Future.succeededFuture(202);
    rounds.after(Duration.ofMinutes(1));
    assertThat(titles()).containsExactly("[warning] stale: fine", "[warning] stale: poison");
    assertThat(waiting()).isEmpty();
    assertThat(rounds.courier.lastError()).isEmpty();
    assertThat(alerts.records().deliveries(poison.id()).join())
        .extracting(Delivery::status)
        .containsExactly(500, 500, 500, 500, 202);
  }

  @ParameterizedTest
  @CsvSource({"429, 10, 1", "503, 0, 5"})
  void aChannelRestsWhenItAsksToAndWhenItsBreakerOpens(int status, int retryAfter, int tries)
      throws Exception {
    service = notice -> failure(status, Duration.ofSeconds(retryAfter));
    for (Kind warning : List.of(Kind.STALE, Kind.ROLLBACK, Kind.UNPROVEN)) {
      List.of("a", "b", "c").forEach(log -> alerts.raise(store.finding(warning, log)));
    }
    store.awaitWrites();
    rounds.round();
    assertThat(tried).hasSize(tries);

    // Left alone, each of the nine would be tried again within this time.
    rounds.after(Duration.ofSeconds(9));
    assertThat(tried).hasSize(tries);
    assertThat(rounds.outcomes).hasSize(tries).containsOnly(Courier.Outcome.FAILED);

    service = notice -> Future.succeededFuture(200);
    rounds.after(Duration.ofSeconds(2));
    assertThat(heard).hasSize(9);
  }

  @Test
  void retentionDropsOldWarningsOnceTheyAreSentAndNeverEvidence() throws Exception {
    var left = new Branch(HeadFormat.CHECKPOINT, "left", 1, 3);
    var right = new Branch(HeadFormat.CHECKPOINT, "right", 1, 3);
    Evidence evidence = Evidence.of(left.at(3), right.at(3), null).orElseThrow();
    String forked = left.log.origin();
    alerts.add(evidence);
    Alert old = store.raise(Kind.STALE, "old");
    store.raise(Kind.STALE, "open");
    alerts.resolve(Kind.STALE, "old");
    alerts.resolve(Kind.SPLIT_VIEW, forked);
    Alert fork = store.stored().get(0);
    assertThat(fork.resolvedAt()).isEmpty();
    assertThat(store.desk.resolve(fork, store.remark("reported")).join()).isEmpty();
    alerts.add(evidence);
    assertThat(store.stored()).hasSize(3);
    assertThat(alerts.hasSplitView(left.log)).isFalse();

    Records records = alerts.records();
    assertThat(records.prune(store.clock.instant().plusSeconds(3600)).join()).isZero();
    deliverAll();
    assertThat(records.prune(store.clock.instant().minusSeconds(3600)).join()).isZero();
    records.prune(store.clock.instant().plusSeconds(3600)).join();
    assertThat(store.stored()).extracting(Alert::origin).containsExactly(forked, "open");
    assertThat(records.history(old.id()).join()).isEmpty();
    assertThat(records.history(fork.id()).join()).hasSize(3);
    assertThat(records.evidence(fork.id()).join()).isPresent();
  }
}
