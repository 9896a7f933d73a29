package dev.onlooker.monitor.match;

import static dev.onlooker.monitor.match.SampleMatches.certificate;
import static dev.onlooker.monitor.match.SampleMatches.hashOf;
import static dev.onlooker.monitor.match.SampleMatches.many;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.SimulatedClock;
import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Records;
import dev.onlooker.monitor.alert.Route;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Future;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What both kinds of store promise of matches. */
@ParameterizedClass
@EnumSource(Store.class)
class MatchesTest {
  @Parameter Store kind;
  @AutoClose DataFolder data;
  private final SimulatedClock clock = new SimulatedClock();
  private Matches matches;

  @BeforeEach
  void open(@TempDir Path temp) throws Exception {
    data = kind.create(temp);
    var unused = new Records(data.database());
    restart(1 << 30);
  }

  private static Route route(String name, Alert.Severity least, Set<String> origins) {
    return new Route(
        name,
        (notice, outlet) -> Future.succeededFuture(200),
        new Route.Filter(least, Set.of(), origins),
        Optional.empty());
  }

  private void restart(long bytes) {
    matches =
        new Matches(
            data.database(),
            List.of(
                route("all", Alert.Severity.WARNING, Set.of()),
                route("only b", Alert.Severity.WARNING, Set.of("b")),
                route("pager", Alert.Severity.CRITICAL, Set.of())),
            new MatchRetention(Duration.ofDays(30), bytes),
            clock,
            match -> {});
  }

  private List<Match> add(List<Match> some) {
    return data.database().write(sql -> matches.add(sql, some)).join();
  }

  private List<Match> add(Match... some) {
    return add(List.of(some));
  }

  private List<StoredMatch> stored(MatchFilter filter) {
    return matches.after(OptionalLong.empty(), filter, 1000).join();
  }

  private List<String> places(MatchFilter filter) {
    return stored(filter).stream()
        .map(match -> match.json().path("origin").asText() + match.json().path("index"))
        .toList();
  }

  private static MatchFilter with(String origin, String item, String words) {
    return new MatchFilter(origin, item, words, "", Optional.empty(), Optional.empty(), false);
  }

  private static MatchFilter expected(boolean expected) {
    return new MatchFilter("", "", "", "", Optional.empty(), Optional.of(expected), true);
  }

  @Test
  void keepsOneRecordOfAnEntryAndQueuesOneNoticeOfACertificateForEachChannel() {
    Match first = certificate("a", 7, "www.example");
    assertThat(matches.isInUse()).isFalse();
    assertThatThrownBy(
            () ->
                Database.await(
                    data.database()
                        .write(
                            sql -> {
                              matches.add(sql, List.of(first));
                              throw new SQLException("the position did not move");
                            })))
        .isInstanceOf(StoreException.class);
    assertThat(matches.waiting().join()).isEmpty();

    assertThat(add(first, first, certificate("a", 8, "www.example"))).hasSize(2);
    assertThat(matches.waiting().join()).isEqualTo(Map.of("all", 1L));
    restart(1 << 30);
    assertThat(matches.isInUse()).isTrue();
    assertThat(add(first, certificate("b", 7, "www.example"), certificate("b", 9, "www.example")))
        .extracting(Match::origin)
        .containsExactly("b", "b");

    assertThat(places(MatchFilter.ALL)).containsExactly("a7", "a8", "b7", "b9");
    assertThat(matches.waiting().join()).isEqualTo(Map.of("all", 1L, "only b", 1L));
    StoredMatch stored = matches.at(Log.idOf("a"), 7).join().orElseThrow();
    assertThat(stored.json().toString())
        .isEqualTo(first.toJson().put("foundAt", clock.instant().toString()).toString());
    assertThat(matches.filesOf(stored).join())
        .contains(
            new StoredMatch.Files(
                first.entry(), Bytes.of(first.proof().encode()), first.hit().certificate()));
  }

  @Test
  void manyCopiesInOneLogDoNotHideATwinInAnother() {
    add(IntStream.range(0, 20).mapToObj(index -> certificate("a", index, "www.example")).toList());
    add(certificate("b", 1, "www.example"), certificate("b", 2, "www.example"));

    assertThat(matches.waiting().join()).isEqualTo(Map.of("all", 1L, "only b", 1L));
  }

  @Test
  void filtersTakeTheirTextLiterallyAndInAnyCase() {
    add(
        certificate("a", 1, "ÉCOLE\0.example"),
        certificate("a", 2, "100%.test"),
        SampleMatches.at("b", 3, SampleMatches.bare(Hit.Kind.MODULE, "x.test/mod", Map.of())));

    assertThat(places(with("b", "", ""))).containsExactly("b3");
    assertThat(places(with("\0", "", ""))).isEmpty();
    assertThat(places(with("", ".TEST", ""))).containsExactly("a2");
    assertThat(places(with("", ".", ""))).containsExactly("a1", "a2");
    assertThat(places(with("", "", "école\0"))).containsExactly("a1");
    assertThat(places(with("", "", "%"))).containsExactly("a2");
    assertThat(places(with("a", "", "some ca"))).containsExactly("a1", "a2");
    assertThat(stored(with("", "", "école")).get(0).json().path("matched").asText())
        .isEqualTo("ÉCOLE\0.example");
    assertThat(matches.filesOf(stored(with("b", "", "")).get(0)).join().orElseThrow().certificate())
        .isEmpty();
    assertThat(matches.after(OptionalLong.of(3), expected(false), 1).join())
        .extracting(StoredMatch::seq)
        .containsExactly(2L);
  }

  @Test
  void aKeyThatTurnsUpLateMakesItsCertificateExpectedForGoodButNoOtherOnceItIsGone() {
    matches.holdFor(Duration.ofMinutes(2));
    add(certificate("a", 1, "ours.example"), certificate("a", 2, "theirs.example"));
    var ours = new Expected(Set.of(hashOf("key of ours.example"), hashOf("key of next.example")));

    assertThat(matches.expect(ours).join()).isOne();
    assertThat(add(certificate("a", 3, "next.example"))).allMatch(Match::isExpected);
    matches.expect(Expected.NONE).join();
    Hit old = certificate("a", 0, "ours.example").hit();
    add(
        SampleMatches.at("b", 4, old),
        SampleMatches.at(
            "a",
            5,
            new Hit(
                old.kind(),
                hashOf("stolen"),
                old.items(),
                old.matched(),
                old.names(),
                old.facts(),
                old.keys(),
                old.certificate())));

    assertThat(places(expected(true))).containsExactly("b4", "a3", "a1");
    assertThat(places(expected(false))).containsExactly("a5", "a2");
    assertThat(matches.waiting().join()).isEqualTo(Map.of("all", 2L));
  }

  @Test
  void theOldestGoAtTheCapOrWithAgeAndWhatWasUntoldIsCounted() {
    restart(10_000);
    add(many("a", 0, 40));

    List<String> kept = places(MatchFilter.ALL);
    assertThat(kept).hasSizeBetween(4, 10).endsWith("a39");
    assertThat(dropped()).isEqualTo(40 - kept.size());

    clock.advance(Duration.ofDays(31));
    matches.tidy().join();
    assertThat(places(MatchFilter.ALL)).isEqualTo(kept);
    clock.advance(Duration.ofDays(7));
    matches.tidy().join();
    assertThat(dropped()).isEqualTo(40);
    assertThat(data.database().read(MatchTable::totals).join())
        .isEqualTo(new MatchTable.Totals(40, 0));
    assertThat(data.database().read(sql -> MatchTable.files(sql, 40)).join()).isEmpty();

    add(certificate("a", 40, "ours.example").asExpected());
    assertThat(stored(MatchFilter.ALL)).extracting(StoredMatch::seq).containsExactly(41L);
    clock.advance(Duration.ofDays(31));
    matches.tidy().join();
    assertThat(stored(MatchFilter.ALL)).isEmpty();
  }

  private long dropped() {
    return data.database().read(sql -> MatchDigest.of(sql, "all")).join().get(0).count();
  }
}
