package dev.onlooker.monitor.alert;

import static dev.onlooker.monitor.match.SampleMatches.certificate;
import static dev.onlooker.monitor.match.SampleMatches.many;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.match.Match;
import dev.onlooker.monitor.match.MatchRetention;
import dev.onlooker.monitor.match.Matches;
import io.vertx.core.Future;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A match's way from the store to a channel, beside the alerts. */
@ParameterizedClass
@EnumSource(Store.class)
class MatchDeliveryTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @Parameter Store kind;
  @TempDir Path temp;
  private final List<Notice> tried = new CopyOnWriteArrayList<>();
  private final List<Notice> heard = new CopyOnWriteArrayList<>();
  private volatile Function<Notice, Integer> status = notice -> 200;
  private volatile boolean isOurs = true;
  private Route route;
  private AlertStore store;
  private Matches matches;
  private SteppedCourier rounds;

  private void start(boolean digests) throws Exception {
    route =
        new Route(
            "chat",
            (notice, outlet) -> {
              tried.add(notice);
              int answer = status.apply(notice);
              if (answer != 200) {
                return Future.failedFuture(
                    new FetchException(
                        "no", answer, answer == 429 ? Duration.ofHours(1) : Duration.ZERO));
              }
              heard.add(notice);
              return Future.succeededFuture(answer);
            },
            new Route.Filter(Alert.Severity.WARNING, Set.of(), Set.of()),
            Optional.of(new Route.Pace(2, MINUTE)).filter(pace -> digests));
    store = new AlertStore(kind, temp, route);
    restart();
  }

  private void restart() throws InterruptedException {
    if (rounds != null) {
      rounds.close();
    }
    matches =
        new Matches(
            store.data.database(),
            List.of(route),
            new MatchRetention(Duration.ofDays(365), 1 << 30),
            store.clock,
            match -> {});
    rounds =
        new SteppedCourier(
            route,
            store.alerts,
            store.clock,
            origin -> true,
            Optional.of(matches.queueFor(route, "w", () -> isOurs, outcome -> {})));
  }

  @AfterEach
  void close() {
    if (store != null) {
      rounds.close();
      store.close();
    }
  }

  private void add(List<Match> some) {
    store.data.database().write(sql -> matches.add(sql, some)).join();
  }

  private List<String> subjects() {
    return heard.stream().map(Notice::subject).toList();
  }

  @Test
  void aMatchWaitsForItsHoldItsSilenceAndItsReplicaAndIsThenToldOnce() throws Exception {
    start(true);
    Instant later = store.clock.instant().plus(Duration.ofHours(1));
    for (Silence silence :
        List.of(
            new Silence(Optional.empty(), Optional.empty(), later, store.remark("")),
            new Silence(
                Optional.of("b"), Optional.of(Alert.Kind.MATCH), later, store.remark("")))) {
      store.desk.silence(silence).join();
    }
    matches.holdFor(MINUTE);
    add(List.of(certificate("a", 1, "a.example"), certificate("b", 1, "b.example")));

    rounds.after(MINUTE.minusSeconds(1));
    isOurs = false;
    rounds.after(Duration.ofSeconds(1));
    assertThat(heard).isEmpty();
    isOurs = true;
    rounds.round();
    assertThat(subjects()).containsExactly("a.example");
    restart();
    add(List.of(certificate("c", 5, "a.example")));
    rounds.after(Duration.ofHours(1));

    assertThat(subjects()).containsExactly("a.example", "b.example");
    assertThat(matches.waiting().join()).isEmpty();
    assertThat(store.stored()).isEmpty();
  }

  @Test
  void aFloodGoesInOneDigestThatNamesARareItemAndOutlivesARestart() throws Exception {
    start(true);
    add(many("a", 0, 1010));
    add(List.of(certificate("a", 1010, "rare.test")));
    rounds.round();
    assertThat(subjects()).containsExactly("host0.example", "host1.example");

    status = notice -> 500;
    rounds.after(Duration.ofSeconds(3));
    Notice failed = tried.get(2);
    status = notice -> 200;
    restart();
    rounds.round();

    assertThat(heard).hasSize(3).endsWith(failed);
    assertThat(failed.title()).isEqualTo("[warning] match: 1009 matches");
    assertThat(failed.body())
        .containsSubsequence(
            "\"onlooker matches\"",
            "By item: \".example\" (1008), \".test\" (1)",
            "host2.example",
            "rare.test from C=GB, O=Some CA, CN=R1: entry 1010 of a",
            "host21.example",
            "and 988 more");
    assertThat(matches.waiting().join()).isEmpty();
  }

  @Test
  void neitherA429NorAnOutageThatMatchesBringOnMakesAnAlertWait() throws Exception {
    start(false);
    add(many("a", 0, 20));
    status = notice -> notice.isOfMatches() ? 500 : 200;
    rounds.round();
    assertThat(tried).as("until the breaker opens").hasSize(5);
    store.raise(Alert.Kind.STALE, "warned");
    rounds.round();

    status = notice -> notice.isOfMatches() ? 429 : 200;
    rounds.after(MINUTE);
    store.raise(Alert.Kind.TRAIL_BROKEN, "paged");
    rounds.after(MINUTE);
    assertThat(subjects()).containsExactly("warned", "paged");
    assertThat(tried).hasSize(8);

    status = notice -> 200;
    rounds.after(Duration.ofHours(2));
    rounds.round();
    assertThat(subjects()).hasSize(22).doesNotHaveDuplicates();
    assertThat(
            store
                .data
                .database()
                .read(sql -> sql.all("SELECT seq FROM deliveries", row -> 1))
                .join())
        .as("a flood does not fill the table of tries")
        .hasSize(5);
  }

  @Test
  void aMatchThatKeepsFailingHoldsUpNoOtherAndMakesTheChannelFailing() throws Exception {
    start(false);
    var health =
        new ChannelHealth(
            store.alerts,
            new Warnings(store.alerts, store.clock::nanos),
            List.of(rounds.courier),
            MINUTE,
            store.clock::nanos);
    status = notice -> notice.subject().equals("host0.example") ? 500 : 200;
    add(many("a", 0, 2));
    rounds.round();
    assertThat(subjects()).containsExactly("host1.example");

    health.tick().join();
    store.clock.advance(MINUTE);
    health.tick().join();
    assertThat(store.stored()).extracting(Alert::kind).containsExactly(Alert.Kind.CHANNEL_FAILING);
  }

  @Test
  void aDigestThatIsRefusedForGoodHoldsUpNoMatchAndItsLossIsTold() throws Exception {
    start(true);
    status = notice -> notice.subject().equals("8 matches") ? 400 : 200;
    add(many("a", 0, 10));
    rounds.round();
    rounds.after(Duration.ofSeconds(3));
    add(many("a", 10, 11));
    rounds.after(MINUTE);
    rounds.round();
    rounds.round();

    assertThat(subjects())
        .containsExactly("host0.example", "host1.example", "host10.example", "8 matches not told");
    assertThat(matches.waiting().join()).isEmpty();
  }
}
