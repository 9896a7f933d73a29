package dev.onlooker.node.alert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alert.Kind;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Courier;
import dev.onlooker.monitor.alert.Delivery;
import dev.onlooker.monitor.alert.Desk;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Journal;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.monitor.alert.Route;
import dev.onlooker.monitor.alert.Silence;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.monitor.objective.Budget;
import dev.onlooker.monitor.objective.Objectives;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.node.Api;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.Node;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Postgres;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.store.StoreMove;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The life of an alert and its way to a channel, on a real store and with a clock that jumps. */
class AlertsTest {
  private static final Duration GRACE = Duration.ofMinutes(5);
  private static final Route.Filter ALL =
      new Route.Filter(Alert.Severity.WARNING, Set.of(), Set.of());

  @TempDir Path temp;
  private final MovingClock clock = new MovingClock();
  private final Vertx vertx = Node.newVertx();
  private final List<Notice> heard = new CopyOnWriteArrayList<>();
  private volatile Function<Notice, Future<Integer>> service =
      notice -> Future.succeededFuture(200);
  private DataFolder data;
  private Alerts alerts;
  private Desk desk;

  Optional<Postgres> store() throws Exception {
    return Optional.empty();
  }

  @BeforeEach
  void open() throws Exception {
    Optional<Postgres> store = store();
    DataFolder.create(temp).close();
    store.ifPresent(target -> StoreMove.run(temp, target));
    data = DataFolder.open(temp, store);
    var route =
        new Route(
            "pager",
            (notice, outlet) -> service.apply(notice).onSuccess(status -> heard.add(notice)),
            ALL,
            Optional.of(new Route.Pace(5, Duration.ofMinutes(1))));
    alerts =
        new Alerts(
            data.database(),
            temp.resolve("evidence"),
            List.of(route),
            data.cosigner("w").sealer(),
            clock);
    desk = new Desk(alerts, new SqlHeadStore(data.database(), 1));
    vertx
        .deployVerticle(
            new Courier(
                route,
                "w",
                alerts,
                new Channel.Outlet(vertx, null, null),
                origin -> true,
                outcome -> {}))
        .await();
  }

  @AfterEach
  void close() {
    vertx.close().await();
    if (data != null) {
      alerts.close();
      data.close();
    }
  }

  private Finding finding(Kind kind, String origin) {
    return new Finding(kind, origin, "It is wrong.", clock.instant(), List.of("an error"));
  }

  private Alert raise(Kind kind, String origin) {
    alerts.raise(finding(kind, origin));
    return stored().stream()
        .filter(alert -> alert.kind() == kind && alert.origin().equals(origin))
        .reduce((older, newer) -> newer)
        .orElseThrow();
  }

  private List<Alert> stored() {
    alerts.sync().join();
    return alerts
        .records()
        .after("", new Records.Filter(false, Optional.empty(), false), 2000)
        .join();
  }

  private Alert.Remark remark(String note) {
    return new Alert.Remark("on-call", note, clock.instant());
  }

  private void awaitHeard(String... titles) {
    Api.eventually(
        () -> {
          assertThat(heard).extracting(Notice::title).containsExactly(titles);
          assertThat(alerts.records().waiting().join()).isEmpty();
        });
  }

  @Test
  void eachStepOfALifeIsStoredSignedAndChained() throws Exception {
    Alert alert = raise(Kind.UNREACHABLE, "log");
    awaitHeard("[warning] unreachable: log");
    assertThat(stored().get(0).state()).isEqualTo(Alert.State.DELIVERED);
    assertThat(desk.acknowledge(alert, remark("looking")).join()).isEmpty();
    assertThat(desk.acknowledge(alert, remark("again")).join()).isPresent();
    assertThat(desk.resolve(alert, remark("")).join()).get().asString().contains("resolves itself");
    alerts.resolve(Kind.UNREACHABLE, "log");
    awaitHeard(
        "[warning] unreachable: log",
        "[acknowledged] unreachable: log",
        "[resolved] unreachable: log");
    assertThat(heard.get(1).body())
        .contains("Acknowledged by on-call. looking", "What to do: Check", "an error", "Since: ");

    ArrayNode steps = Json.object().arrayNode().addAll(alerts.records().history(alert.id()).join());
    List<NoteKey> keys = data.cosigner("w").allKeys();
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
  void aKeyOutsideTheProcessHoldsUpNoAlertAndSignsItsStepsLater() throws Exception {
    SigningKey key = SigningKey.generate();
    Signer outside =
        new Signer() {
          @Override
          public PublicKey publicKey() {
            return key.publicKey();
          }

          @Override
          public byte[] sign(byte[] message) {
            return key.sign(message);
          }

          @Override
          public boolean blocks() {
            return true;
          }
        };
    alerts =
        new Alerts(data.database(), temp, List.of(), new Cosigner("w", outside).sealer(), clock);
    String id = raise(Kind.STALE, "log").id();
    alerts.resolve(Kind.STALE, "log");
    stored();
    assertThat(alerts.records().history(id).join()).hasSize(2).noneMatch(Sealer::isSealed);
    alerts.sealWaiting();
    Journal.verify(
        id,
        Json.object().arrayNode().addAll(alerts.records().history(id).join()),
        List.of(NoteKey.forWitness("w", key.publicKey())));
  }

  @Test
  void aWarningWaitsOutItsGraceAndDoesNotFlap() {
    var warnings = new Warnings(alerts, clock::nanos);
    BiFunction<Boolean, Integer, List<Alert.State>> after =
        (bad, minutes) -> {
          warnings.lasting(
              Kind.STALE,
              "log",
              GRACE,
              Optional.of(finding(Kind.STALE, "log")).filter(found -> bad));
          clock.advance(Duration.ofMinutes(minutes));
          warnings.tick();
          return stored().stream()
              .map(
                  alert ->
                      alert.resolvedAt().isPresent() ? Alert.State.RESOLVED : Alert.State.FIRED)
              .toList();
        };
    for (int i = 0; i < 6; i++) {
      assertThat(after.apply(i % 2 == 0, 4)).isEmpty();
    }
    assertThat(after.apply(true, 4)).isEmpty();
    assertThat(after.apply(true, 2)).containsExactly(Alert.State.FIRED);
    assertThat(Duration.between(stored().get(0).since(), stored().get(0).firedAt()).toMinutes())
        .isEqualTo(6);
    for (int i = 0; i < 6; i++) {
      assertThat(after.apply(i % 2 == 1, 4)).containsExactly(Alert.State.FIRED);
    }
    assertThat(after.apply(false, 6)).containsExactly(Alert.State.RESOLVED);
    assertThat(after.apply(true, 6)).containsExactly(Alert.State.RESOLVED, Alert.State.FIRED);
  }

  @Test
  void aThousandDarkLogsMakeOneDigestThatHoldsUpNoCriticalAlertAndResolvesWithItsLast() {
    Promise<Integer> slow = Promise.promise();
    var asked = new CopyOnWriteArrayList<Notice>();
    service =
        notice ->
            asked.add(notice) && notice.severity() == Alert.Severity.WARNING
                ? slow.future()
                : Future.succeededFuture(200);
    IntStream.range(0, 1000).forEach(i -> alerts.raise(finding(Kind.UNREACHABLE, "log" + i)));
    assertThat(stored()).hasSize(1000);
    clock.advance(Duration.ofSeconds(4));
    Api.eventually(() -> assertThat(asked).isNotEmpty());
    raise(Kind.STORE_BEHIND, "precious");
    Api.eventually(
        () ->
            assertThat(heard)
                .extracting(Notice::title)
                .containsExactly("[critical] store-behind: precious"));

    slow.complete(200);
    Api.eventually(
        () -> assertThat(stored()).allMatch(alert -> alert.state() == Alert.State.DELIVERED));
    // The courier may have seen the first few before the rest were stored.
    assertThat(heard).hasSizeBetween(2, 7);
    Notice digest = heard.get(heard.size() - 1);
    assertThat(digest.json().path("digest").path("count").asInt())
        .isEqualTo(1000 - (heard.size() - 2));
    assertThat(alerts.records().deliveries(stored().get(999).id()).join()).hasSize(1);

    IntStream.range(0, 999).forEach(i -> alerts.resolve(Kind.UNREACHABLE, "log" + i));
    stored();
    Api.eventually(() -> assertThat(alerts.records().waiting().join()).isEmpty());
    assertThat(heard).filteredOn(notice -> notice.id().equals(digest.id())).hasSize(1);
    alerts.resolve(Kind.UNREACHABLE, "log999");
    Api.eventually(
        () ->
            assertThat(heard)
                .filteredOn(notice -> notice.id().equals(digest.id()))
                .extracting(Notice::state)
                .containsExactly(Alert.State.FIRED, Alert.State.RESOLVED));
    assertThat(heard).hasSizeLessThanOrEqualTo(13);
  }

  @Test
  void aSilenceHoldsWarningsUntilItEndsAndNeverAnUnnamedCriticalAlert() {
    desk.silence(
            new Silence(
                Optional.empty(),
                Optional.empty(),
                clock.instant().plusSeconds(3600),
                remark("upgrade")))
        .join();
    raise(Kind.UNREACHABLE, "passing");
    raise(Kind.UNREACHABLE, "lasting");
    raise(Kind.STORE_BEHIND, "log");
    alerts.resolve(Kind.UNREACHABLE, "passing");
    stored();
    Api.eventually(() -> assertThat(alerts.records().waiting().join()).containsEntry("pager", 1L));
    assertThat(heard).hasSize(1);
    clock.advance(Duration.ofHours(2));
    awaitHeard("[critical] store-behind: log", "[warning] unreachable: lasting");
  }

  @Test
  void aRefusedNoticeHoldsUpNoOtherAndEveryTryIsStored() {
    service =
        notice ->
            notice.subject().equals("poison")
                ? Future.failedFuture(new FetchException("no", 400, Duration.ZERO))
                : Future.succeededFuture(202);
    Alert poison = raise(Kind.STALE, "poison");
    raise(Kind.STALE, "fine");
    Api.eventually(() -> assertThat(heard).hasSize(1));
    service = notice -> Future.succeededFuture(202);
    awaitHeard("[warning] stale: fine", "[warning] stale: poison");
    assertThat(alerts.records().deliveries(poison.id()).join())
        .extracting(Delivery::status)
        .startsWith(400)
        .endsWith(202);
  }

  @ParameterizedTest
  @CsvSource({"429, 1", "503, 5"})
  void aChannelRestsWhenItAsksToAndWhenItsBreakerOpens(int status, int triesAllowed) {
    var tries = new CopyOnWriteArrayList<Long>();
    service =
        notice -> {
          tries.add(System.nanoTime());
          return Future.failedFuture(
              new FetchException("no", status, Duration.ofSeconds(status == 429 ? 10 : 0)));
        };
    List.of(Kind.STALE, Kind.ROLLBACK, Kind.UNPROVEN)
        .forEach(kind -> List.of("a", "b", "c").forEach(log -> alerts.raise(finding(kind, log))));
    Api.eventually(() -> assertThat(tries).hasSizeGreaterThanOrEqualTo(triesAllowed));
    // Left alone, each of the nine would be tried again within this time.
    await()
        .during(Duration.ofMillis(900))
        .until(
            () ->
                tries.stream().filter(at -> at - tries.get(0) < 9_000_000_000L).count()
                    == triesAllowed);
  }

  @Test
  void retentionDropsOldWarningsAndNeverEvidence() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 3);
    log.fork("other", 1, 3);
    var heads = new ArrayList<Sighting>();
    for (String viewer : List.of("", "other")) {
      heads.add(
          new Sighting(log.log().open(log.answer(viewer, "checkpoint").orElseThrow()), null, null));
    }
    Evidence evidence = Evidence.of(heads.get(0), heads.get(1), null).orElseThrow();
    alerts.add(evidence);
    Alert old = raise(Kind.STALE, "old");
    raise(Kind.STALE, "open");
    alerts.resolve(Kind.STALE, "old");
    alerts.resolve(Kind.SPLIT_VIEW, "log");
    Alert fork = stored().get(0);
    assertThat(fork.resolvedAt()).isEmpty();
    assertThat(desk.resolve(fork, remark("reported")).join()).isEmpty();
    alerts.add(evidence);
    assertThat(stored()).hasSize(3);
    assertThat(alerts.hasSplitView(log.log())).isFalse();
    Api.eventually(() -> assertThat(alerts.records().waiting().join()).isEmpty());

    assertThat(alerts.records().prune(clock.instant().minusSeconds(3600)).join()).isZero();
    alerts.records().prune(clock.instant().plusSeconds(3600)).join();
    assertThat(stored()).extracting(Alert::origin).containsExactly("log", "open");
    assertThat(alerts.records().history(old.id()).join()).isEmpty();
    assertThat(alerts.records().history(fork.id()).join()).hasSize(3);
    assertThat(alerts.records().evidence(fork.id()).join()).isPresent();
  }

  @Test
  void aBudgetIsSpentByBadTimeAndRecoversAsItLeavesTheWindow() {
    var uptime = new Uptime(data.database());
    var objectives = new Objectives(0.99, 0.9, Duration.ofHours(1000), Duration.ofHours(100), 2);
    long hour = Duration.ofHours(1).toMillis();
    Instant now = clock.instant();
    assertThat(uptime.of("log", objectives, now).join())
        .extracting(Budget::status)
        .containsOnly(Budget.Status.UNKNOWN);

    List<Budget> budgets =
        uptime
            .add(
                "log",
                objectives,
                Uptime.Tally.NONE.plus(147 * hour, true, true).plus(3 * hour, false, false),
                now)
            .join();
    assertThat(budgets.get(0).toJson().toString())
        .contains("\"warning\"", "\"value\":0.98", "\"budgetRemaining\":0.7", "\"burnRate\":3.0");
    assertThat(budgets.get(1).toJson().toString())
        .contains("\"healthy\"", "\"budgetRemaining\":0.97", "\"burnRate\":0.3");
    Budget later = uptime.of("log", objectives, now.plus(Duration.ofHours(110))).join().get(0);
    assertThat(later.toJson().toString())
        .contains("\"healthy\"", "\"budgetRemaining\":0.7", "\"burnRate\":0.0");
    assertThat(
            uptime
                .add("log", objectives, Uptime.Tally.NONE.plus(8 * hour, false, true), now)
                .join()
                .get(0)
                .status())
        .isEqualTo(Budget.Status.EXHAUSTED);
    assertThat(
            uptime
                .of("log", objectives, now.plus(Duration.ofHours(1100)))
                .join()
                .get(0)
                .remaining())
        .isEqualTo(1);
  }
}
