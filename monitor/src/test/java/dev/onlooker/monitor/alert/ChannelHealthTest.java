package dev.onlooker.monitor.alert;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert.Kind;
import dev.onlooker.monitor.channel.Destination;
import dev.onlooker.monitor.channel.PagerDuty;
import dev.onlooker.monitor.fetch.FetchException;
import io.vertx.core.Future;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What happens when a channel cannot deliver. */
@ParameterizedClass
@EnumSource(Store.class)
class ChannelHealthTest {
  private static final Duration GRACE = Duration.ofMinutes(1);
  private static final Duration MOMENT = Duration.ofSeconds(4);

  private static final class Service implements Channel {
    final List<String> tried = new CopyOnWriteArrayList<>();
    final List<String> heard = new CopyOnWriteArrayList<>();
    volatile Function<Notice, Future<Integer>> answer = notice -> status(200);
    volatile Duration pause = Duration.ZERO;

    @Override
    public Future<Integer> send(Notice notice, Outlet outlet) {
      tried.add(notice.title());
      return answer.apply(notice).onSuccess(status -> heard.add(notice.title()));
    }

    @Override
    public Duration pauseWhenThrottled() {
      return pause;
    }

    void answers(int status) {
      answer = notice -> status(status);
    }
  }

  private record Replica(List<SteppedCourier> couriers, Warnings warnings, ChannelHealth health) {}

  @Parameter Store kind;
  @TempDir Path temp;
  private final Service chat = new Service();
  private final Service pager = new Service();
  private final List<Route> routes =
      List.of(
          route("chat", chat, Alert.Severity.WARNING),
          route("pager", pager, Alert.Severity.CRITICAL));
  private final List<Replica> replicas = new ArrayList<>();
  private AlertStore store;

  private static Route route(String name, Channel channel, Alert.Severity least, Kind... kinds) {
    return new Route(
        name, channel, new Route.Filter(least, Set.of(kinds), Set.of()), Optional.empty());
  }

  private static Future<Integer> status(int status) {
    return status == 200
        ? Future.succeededFuture(status)
        : Future.failedFuture(new FetchException("status " + status, status, Duration.ZERO));
  }

  private void start() throws Exception {
    join(routes, origin -> true);
  }

  private void join(List<Route> configured, Predicate<String> isOurs) throws Exception {
    if (store == null) {
      store = new AlertStore(kind, temp, routes.toArray(Route[]::new));
    }
    var couriers = new ArrayList<SteppedCourier>();
    for (Route route : configured) {
      couriers.add(new SteppedCourier(route, store.alerts, store.clock, isOurs));
    }
    var warnings = new Warnings(store.alerts, store.clock::nanos);
    var health =
        new ChannelHealth(
            store.alerts,
            warnings,
            couriers.stream().map(stepped -> stepped.courier).toList(),
            GRACE,
            store.clock::nanos);
    health.start().join();
    replicas.add(new Replica(couriers, warnings, health));
  }

  private void stop() {
    replicas.forEach(replica -> replica.couriers.forEach(SteppedCourier::close));
    replicas.clear();
  }

  @AfterEach
  void close() {
    stop();
    if (store != null) {
      store.close();
    }
  }

  /** Lets the time pass, and then all that has come due happen. */
  private void pass(Duration time) throws InterruptedException {
    store.clock.advance(time);
    for (int step = 0; step < 3; step++) {
      for (Replica replica : replicas) {
        store.awaitWrites();
        for (SteppedCourier courier : replica.couriers) {
          courier.after(Duration.ZERO);
        }
        replica.health.tick().join();
        replica.warnings.tick();
      }
    }
    store.awaitWrites();
  }

  private List<String> failing() {
    return store.alerts.open(Kind.CHANNEL_FAILING).stream().map(Alert::origin).sorted().toList();
  }

  private Map<String, Long> waiting() {
    return store.alerts.records().waiting().join();
  }

  @Test
  void aLastingFailureIsToldOnTheOtherChannelThoughThatTakesOnlyCriticalAlerts() throws Exception {
    start();
    chat.answers(503);
    store.raise(Kind.STALE, "log");
    pass(MOMENT);
    pass(GRACE.minus(MOMENT));
    assertThat(failing()).isEmpty();

    pass(MOMENT);
    assertThat(pager.heard).containsExactly("[warning] channel-failing: chat");
    assertThat(store.alerts.open(Kind.CHANNEL_FAILING, "chat").orElseThrow().errors())
        .containsExactly("status 503");
    assertThat(replicas.get(0).health.areAllDown()).isFalse();

    chat.answers(200);
    pass(GRACE);
    assertThat(failing()).as("until it has worked for as long").containsExactly("chat");
    pass(GRACE);
    assertThat(pager.heard).last().isEqualTo("[resolved] channel-failing: chat");
    assertThat(chat.heard).containsExactly("[warning] stale: log");
  }

  @Test
  void twoDeadChannelsRaiseOneAlertEachSoonerForACriticalAlertAndThroughAnySilence()
      throws Exception {
    start();
    var forADay = store.clock.instant().plus(Duration.ofDays(1));
    store
        .desk
        .silence(new Silence(Optional.empty(), Optional.empty(), forADay, store.remark("")))
        .join();
    chat.answers(503);
    pager.answers(503);
    store.raise(Kind.STORE_BEHIND, "log");
    pass(MOMENT);
    pass(Duration.ofSeconds(10));
    assertThat(failing()).containsExactly("chat", "pager");
    assertThat(store.stored().get(1).summary()).contains("critical alert");
    assertThat(replicas.get(0).health.areAllDown()).isTrue();

    pass(GRACE);
    chat.answers(200);
    pager.answers(200);
    pass(GRACE);
    pass(GRACE);
    assertThat(failing()).isEmpty();
    assertThat(store.stored()).hasSize(3);
    assertThat(chat.heard).contains("[warning] channel-failing: pager");
    assertThat(waiting()).isEmpty();
  }

  @Test
  void aNoticeThatWasSilencedAfterItFailedDoesNotCountAgainstAChannelThatWorks() throws Exception {
    start();
    chat.answers(503);
    store.raise(Kind.STALE, "quiet");
    pass(MOMENT);
    Instant tomorrow = store.clock.instant().plus(Duration.ofDays(1));
    store
        .desk
        .silence(new Silence(Optional.of("quiet"), Optional.empty(), tomorrow, store.remark("")))
        .join();
    chat.answers(200);
    store.raise(Kind.STALE, "loud");
    pass(GRACE);

    assertThat(waiting()).isEqualTo(Map.of("chat", 1L));
    assertThat(failing()).isEmpty();
  }

  @Test
  void channelsThatRefuseToTellOfEachOtherDoNotKeepTheirAlertsOpen() throws Exception {
    start();
    pager.answer = notice -> status(notice.kind().equals("channel-failing") ? 422 : 200);
    chat.answers(503);
    store.raise(Kind.STALE, "log");
    pass(MOMENT);
    pass(GRACE);
    chat.answer = pager.answer;
    pass(GRACE);
    pass(GRACE);
    pass(GRACE);

    assertThat(store.stored()).extracting(Alert::origin).containsExactly("log", "chat");
    assertThat(failing()).isEmpty();
    assertThat(waiting()).isEmpty();
  }

  @Test
  void aRefusedCriticalAlertIsReportedAtOnceNotRepeatedAndSentAfterARestart() throws Exception {
    start();
    pager.answers(400);
    store.raise(Kind.STORE_BEHIND, "log");
    pass(Duration.ZERO);
    assertThat(chat.heard).contains("[warning] channel-failing: pager");
    pass(Duration.ofHours(23));
    assertThat(pager.tried).hasSize(1);

    stop();
    pager.answers(200);
    start();
    pass(MOMENT);
    pass(GRACE);
    assertThat(pager.heard).containsExactly("[critical] store-behind: log");
    assertThat(failing()).isEmpty();
  }

  @Test
  void aNoticeThatAloneIsRefusedGetsOneMoreTryAndIsDroppedWithItsAlertsEnd() throws Exception {
    start();
    chat.answer = notice -> status(notice.title().equals("[warning] stale: poison") ? 413 : 200);
    for (String log : List.of("poison", "a", "b")) {
      store.raise(Kind.STALE, log);
      pass(GRACE);
    }
    assertThat(chat.tried).filteredOn(title -> title.endsWith("poison")).hasSize(2);
    assertThat(failing()).as("though it takes the others").containsExactly("chat");

    store.alerts.resolve(Kind.STALE, "poison");
    pass(MOMENT);
    pass(GRACE);
    assertThat(chat.heard).last().isEqualTo("[resolved] stale: poison");
    assertThat(failing()).isEmpty();
  }

  @Test
  void aChannelThatIsGoneGetsOnlyNewCriticalAlertsAndOneTryADayAndItsQueueIsBounded()
      throws Exception {
    start();
    chat.answers(410);
    store.raise(Kind.STALE, "first");
    store.raise(Kind.STALE, "second");
    pass(MOMENT);
    store.raise(Kind.STORE_BEHIND, "log");
    store.alerts.resolve(Kind.STALE, "first");
    pass(MOMENT);
    pass(Duration.ofHours(23));
    assertThat(chat.tried)
        .containsExactly("[warning] stale: first", "[critical] store-behind: log");
    assertThat(waiting()).isEqualTo(Map.of("chat", 4L));

    pass(Duration.ofDays(7));
    assertThat(waiting()).isEqualTo(Map.of("chat", 2L));
    assertThat(failing()).containsExactly("chat");
    chat.answers(200);
    pass(Duration.ofDays(1));
    assertThat(chat.heard)
        .containsExactlyInAnyOrder("[warning] stale: second", "[critical] store-behind: log");
  }

  @Test
  void pagerDutyIsLeftAloneForMinutesAfterA429() throws Exception {
    start();
    var nowhere = new Destination(URI.create("http://127.0.0.1:1"), Map.of());
    pager.pause = new PagerDuty(nowhere, "key").pauseWhenThrottled();
    pager.answers(429);
    store.raise(Kind.STORE_BEHIND, "a");
    store.raise(Kind.STORE_BEHIND, "b");
    pass(MOMENT);
    pager.answers(200);
    pass(Duration.ofSeconds(110));
    assertThat(pager.tried).hasSize(1);
    pass(Duration.ofSeconds(30));
    assertThat(pager.heard).hasSize(2);
  }

  @Test
  void aRefusedRecipientKeepsTheAlertOpenOnEveryReplicaUntilARestart() throws Exception {
    start();
    join(routes, origin -> false);
    chat.answer =
        notice -> Future.failedFuture(new Channel.PartlySent("b@example.org", Optional.empty()));
    store.raise(Kind.STALE, "log");
    pass(MOMENT);
    pass(GRACE);
    pass(GRACE);
    assertThat(chat.tried).hasSize(1);
    assertThat(waiting()).isEmpty();
    assertThat(store.stored())
        .extracting(Alert::state)
        .containsOnly(Alert.State.DELIVERED)
        .hasSize(2);

    join(routes, origin -> false);
    for (int i = 0; i < 3; i++) {
      pass(GRACE);
    }
    assertThat(failing()).isEmpty();
    assertThat(store.stored()).as("the replica that saw it does not raise it again").hasSize(2);
  }

  @Test
  void onlyTheRecipientsThatLackANoticeAreTriedAgain() throws Exception {
    start();
    var late = new Service();
    late.answers(451);
    chat.answer = notice -> Future.failedFuture(new Channel.PartlySent("later", Optional.of(late)));
    store.raise(Kind.STALE, "log");
    pass(MOMENT);
    pass(MOMENT);
    late.answers(200);
    pass(MOMENT);

    assertThat(chat.tried).hasSize(1);
    assertThat(late.heard).containsExactly("[warning] stale: log");
    assertThat(store.stored()).extracting(Alert::state).containsExactly(Alert.State.DELIVERED);
  }

  @Test
  void aRemovedChannelsAlertResolvesAndItsOldWarningsAreDropped() throws Exception {
    start();
    chat.answers(410);
    store.raise(Kind.STALE, "log");
    pass(MOMENT);
    store.alerts.resolve(Kind.STALE, "log");
    stop();

    join(routes.subList(1, 2), origin -> true);
    pass(MOMENT);
    assertThat(pager.heard).last().isEqualTo("[resolved] channel-failing: chat");
    assertThat(waiting()).containsKey("chat");
    pass(Duration.ofDays(8));
    store.awaitWrites();
    assertThat(waiting()).isEmpty();
  }

  @Test
  void aFilterHoldsAFailureBackOnlyIfAnotherChannelIsToldAndNoCriticalAlertIsAtStake() {
    Route stale = route("stale", chat, Alert.Severity.WARNING, Kind.STALE);
    List<Route> three = List.of(routes.get(0), routes.get(1), stale);

    assertThat(told("stale", three)).containsExactly("chat");
    assertThat(told("chat", three)).containsExactly("pager");
    assertThat(told("pager", List.of(routes.get(1), stale))).containsExactly("stale");
  }

  private static Stream<String> told(String failing, List<Route> all) {
    var now = Instant.EPOCH;
    var alert =
        new Alert(
            "id",
            Kind.CHANNEL_FAILING,
            Alert.State.FIRED,
            failing,
            "",
            now,
            now,
            List.of(),
            Optional.empty(),
            Optional.empty());
    return all.stream().filter(route -> route.takes(alert, all)).map(Route::name);
  }
}
