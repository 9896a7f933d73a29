package dev.onlooker.node.entries;

import static dev.onlooker.node.Api.eventually;
import static dev.onlooker.node.entries.WatchedNode.issue;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.EntryLog;
import dev.onlooker.monitor.testlog.Leaves;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.MovingClock;
import dev.onlooker.node.Node;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.cli.Cli;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Where a node reads, and what it says when it cannot. */
class ReadingTest {
  private static final String WATCH = "watchlist: [{ domain: .example.com }]\n";
  private static final int ED25519_SPKI = 44;

  @TempDir Path temp;
  @AutoClose final Vertx vertx = Node.newVertx();
  @AutoClose TestNode node;
  private final EntryLog log = new EntryLog(vertx, SourceType.STATIC_CT);
  private final String admin = TestNode.admin();

  @BeforeEach
  void create() throws Exception {
    node = new TestNode(temp, "w");
    node.clock = new MovingClock();
  }

  private WatchedNode start(String settings, String ofLog) throws IOException {
    node.start(admin + settings + "logs:\n" + log.config("staleAfter: 3650d" + ofLog));
    return new WatchedNode(node);
  }

  private List<JsonNode> alertsOf(String kind) {
    return node.adminApi().alerts().stream()
        .filter(alert -> alert.path("kind").asText().equals(kind))
        .toList();
  }

  private JsonNode passTimeUntil(String kind, int count, String state) {
    eventually(
        () -> {
          node.pass(Duration.ofSeconds(5));
          assertThat(alertsOf(kind))
              .hasSize(count)
              .last()
              .extracting(alert -> alert.path("state").asText())
              .isEqualTo(state);
        });
    return alertsOf(kind).get(count - 1);
  }

  @Test
  void newBeginsAtTheFirstHeadAndAllLaterFillsInWhatCameBefore() throws Exception {
    long old = issue(log.grow(3), "old.example.com");
    log.grow(300);
    WatchedNode watched = start(WATCH + "entries: new\n", "");
    node.api().awaitSize(log.log(), log.size());
    long fresh = issue(log, "new.example.com");
    watched.awaitMatches(fresh);
    assertThat(log.requests).doesNotContain("tile/data/000");

    node.stop();
    long whileDown = issue(log, "down.example.com");
    watched = start(WATCH + "entries: new\n", ", entries: all");

    watched.awaitMatches(old, fresh, whileDown);
    watched.awaitRead(log);
    assertThat(watched.admin().metric("onlooker_entries_behind{origin=\"log.example\"}")).isZero();
  }

  private void passTimeUntilMatched(WatchedNode watched, Long... indexes) {
    eventually(
        () -> {
          node.pass(Duration.ofSeconds(5));
          assertThat(watched.matchedIndexes()).containsExactlyInAnyOrder(indexes);
        });
  }

  @Test
  void aMissingTileHidesNoOtherEntryAndIsAWarningUntilItComes() throws Exception {
    long early = issue(log.grow(3), "early.example.com");
    long missing = issue(log.grow(300), "missing.example.com");
    long later = issue(log.grow(300), "later.example.com");
    log.fault =
        (path, request) -> path.equals("tile/data/001") && EntryLog.reply(request, 400, "no");
    WatchedNode watched = start(WATCH, ", entries: all");
    watched.awaitMatches(early);
    long fresh = issue(log, "new.example.com");
    watched.awaitMatches(early, fresh);

    passTimeUntil("entries-behind", 1, "fired");
    passTimeUntilMatched(watched, early, later, fresh);
    eventually(() -> assertThat(watched.progress(log).path("behind").asLong()).isEqualTo(256));
    start(WATCH, ", entries: all");
    log.fault = (path, request) -> false;
    passTimeUntilMatched(new WatchedNode(node), early, missing, later, fresh);
    new WatchedNode(node).awaitRead(log);
  }

  @Test
  void aTileThatIsCutShortAccusesNobodyUntilItStaysSoAndIsMatchedOnceItMends() throws Exception {
    long cut = issue(log.grow(200), "cut.example.com");
    long later = issue(log.grow(100), "later.example.com");
    log.rewrite = (path, body) -> path.equals("tile/data/000") ? Arrays.copyOf(body, 1000) : body;
    WatchedNode watched = start(WATCH, ", entries: all");
    watched.awaitMatches(later);
    assertThat(watched.progress(log).path("passedOver").asLong()).isZero();
    assertThat(watched.progress(log).path("behind").asLong()).isBetween(250L, 302L);

    passTimeUntil("bad-entry", 1, "fired");
    log.rewrite = (path, body) -> body;
    passTimeUntilMatched(watched, cut, later);
    eventually(() -> assertThat(watched.progress(log).path("passedOver").asLong()).isZero());
  }

  @Test
  void aBadEntryIsKeptAndPassedOverAndTheNextGetsItsOwnAlert() throws Exception {
    long bad = issue(log.grow(5), "honest.example.net");
    byte[] forged = Leaves.precertificate(bad, Leaves.tbs(bad, "forged.example.com"));
    log.serveInstead(bad, forged);
    long good = issue(log, "good.example.com");
    WatchedNode watched = start(WATCH, ", entries: all");

    JsonNode first = passTimeUntil("bad-entry", 1, "fired");
    String kept = "evidence/bad-entries/" + log.log().id() + "/5.bin";
    assertThat(first.path("summary").asText()).contains("Entry 5 ", "seen and not proven", kept);
    assertThat(node.folder.resolve("data").resolve(kept)).hasBinaryContent(forged);
    watched.awaitMatches(good);

    synchronized (log) {
      log.damage(issue(log, "second.example.com"));
    }
    eventually(() -> assertThat(watched.progress(log).path("passedOver").asLong()).isEqualTo(2));
    start(WATCH, ", entries: all");
    node.cli("alerts", "resolve", first.path("id").asText());
    assertThat(passTimeUntil("bad-entry", 2, "fired").path("summary").asText())
        .startsWith("Entry 7 ");
    assertThat(new WatchedNode(node).matchedIndexes()).containsExactly(good);
  }

  @Test
  void entriesThatALogHasDroppedAreNamedAndReadIfTheyComeBack() throws Exception {
    long gone = issue(log, "gone.example.com");
    long kept = issue(log.grow(1100), "kept.example.com");
    log.prunedBelow = 512;
    WatchedNode watched = start(WATCH, ", entries: all");

    watched.awaitMatches(kept);
    assertThat(passTimeUntil("entries-unread", 1, "fired").toString()).contains("entries 0 to 511");
    assertThat(watched.progress(log).path("passedOver").asLong()).isEqualTo(512);

    log.prunedBelow = 0;
    passTimeUntilMatched(watched, gone, kept);
  }

  @Test
  void aListsLateLogAndItsRetiredOneEachHaveTheirUnreadEntriesNamed() throws Exception {
    var first = new EntryLog(vertx, SourceType.TILES, "first.example").grow(3);
    var late = new EntryLog(vertx, SourceType.TILES, "late.example").grow(7);
    Function<EntryLog, String> listed =
        some ->
            "Logs:\n  - { Origin: %s, URL: '%s', PublicKey: '%s', Feeder: tiles }\n"
                .formatted(some.log().origin(), some.url(), some.key());
    Path list = Files.writeString(node.folder.resolve("list.yaml"), listed.apply(first));
    String settings = admin + "logLists: [{ path: list.yaml, entries: new }]";
    node.start(settings);
    new WatchedNode(node).awaitRead(first);

    node.stop();
    first.grow(2);
    Files.writeString(list, listed.apply(late));
    node.start(settings);

    passTimeUntil("entries-unread", 2, "fired");
    assertThat(alertsOf("entries-unread"))
        .extracting(
            alert ->
                alert.path("origin").asText()
                    + ": "
                    + alert.path("summary").asText().substring(0, 14))
        .containsExactlyInAnyOrder("first.example: Entries 3 to 4", "late.example: Entries 0 to 6");
  }

  @Test
  void aLogWhoseFirstHeadComesLateHasItsEarlierEntriesNamed() throws Exception {
    log.grow(5).fault = (path, request) -> EntryLog.reply(request, 500, "down");
    start(WATCH, ", entries: new");
    assertThat(node.cli("status").out()).contains("not begun");
    node.pass(Duration.ofMinutes(1));
    log.fault = (path, request) -> false;

    assertThat(passTimeUntil("entries-unread", 1, "fired").path("summary").asText())
        .startsWith("Entries 0 to 4 ");
  }

  @Test
  void aChangedListIsTakenUpByItselfAndABrokenOneLeavesTheOldInForce() throws Exception {
    Path list = Files.writeString(node.folder.resolve("watchlist"), "one.example\n");
    WatchedNode watched = start("watchlist: [{ file: watchlist }]\n", ", entries: all");
    String saved = Files.readString(node.config());
    Files.writeString(node.config(), "an edit that is not reloaded: [", StandardOpenOption.APPEND);
    Files.writeString(list, "one.example\ntwo.example\n");
    eventually(
        () -> {
          node.pass(Duration.ZERO);
          assertThat(watched.admin().metric("onlooker_watchlist_items")).isEqualTo(2);
        });

    Files.writeString(list, "one.example\nnot a name\n");
    assertThat(passTimeUntil("watchlist-failing", 1, "fired").path("summary").asText())
        .contains("watchlist:2");
    assertThat(node.api().alerts()).isEmpty();
    watched.awaitMatches(issue(log, "two.example"));
    Files.writeString(list, "one.example\n");
    passTimeUntil("watchlist-failing", 1, "resolved");

    Files.writeString(list, "");
    passTimeUntil("watchlist-failing", 2, "fired");
    assertThat(watched.admin().metric("onlooker_watchlist_items")).isOne();
    Files.writeString(node.config(), saved);
    node.reload().join();
    passTimeUntil("watchlist-failing", 2, "resolved");
    assertThat(watched.admin().metric("onlooker_watchlist_items")).isZero();
  }

  @Test
  void aRenewalWhoseKeyIsWrittenAfterItIsLoggedTellsNobody() throws Exception {
    try (var hook = new LogServer()) {
      List<JsonNode> notices = hook.acceptJson();
      Path live = Files.createDirectory(node.folder.resolve("live"));
      long renewal = issue(log, "ours.example.com");
      long theirs = issue(log, "theirs.example.com");
      WatchedNode watched =
          start(
              WATCH
                  + "expected: [live]\nalerts: [{ type: webhook, kinds: [match], url: '"
                  + hook.url()
                  + "/hook' }]\n",
              ", entries: all");
      watched.awaitMatches(renewal, theirs);

      byte[] tbs = Leaves.tbs(renewal, "ours.example.com");
      Files.write(
          live.resolve("key.der"), Arrays.copyOfRange(tbs, tbs.length - ED25519_SPKI, tbs.length));
      eventually(
          () -> {
            node.pass(Duration.ZERO);
            assertThat(watched.matches())
                .extracting(match -> match.path("expected").asBoolean())
                .containsExactly(true, false);
          });
      node.pass(Duration.ofMinutes(1));

      eventually(
          () ->
              assertThat(notices)
                  .extracting(notice -> notice.at("/match/index").asLong())
                  .containsExactly(theirs));
    }
  }

  @Test
  void aReloadThatAddsALogAndAnItemMatchesItsFirstEntry() throws Exception {
    long first = issue(log, "first.example.com");
    node.start(admin);
    Files.writeString(
        node.config(), WATCH + "logs:\n" + log.config("entries: all"), StandardOpenOption.APPEND);
    node.reload().join();

    new WatchedNode(node).awaitMatches(first);
  }

  @Test
  void theProbeReadsTheLastEntry() throws Exception {
    Files.writeString(
        node.config(),
        "name: w\nlisten: 127.0.0.1:0\ndata: data\nlogs:\n" + log.grow(10).config("entries: new"));
    assertThat(node.cli("check-config", "--probe").code()).isZero();

    log.damage(9);
    Cli probe = node.cli("check-config", "--probe");
    assertThat(probe.code()).isOne();
    assertThat(probe.out()).contains("entry 9 is bad");
  }

  @Test
  void aNodeReadsNoEntryUnlessItIsAskedToAndCheckConfigSaysWhatThatLeavesUnwatched()
      throws Exception {
    log.grow(10);
    start("watchlist: [{ domain: .example.com }, { module: example.com/m }]\n", "");
    node.api().awaitSize(log.log(), 10);
    node.api().awaitSize(log.grow(10).log(), 20);

    assertThat(log.requests).noneMatch(EntryLog::asksForEntries);
    assertThat(node.cli("check-config").out())
        .contains("\".example.com\" can never match: the entries of no log")
        .contains("\"example.com/m\" can never match: no configured log is of a kind")
        .contains("no channel takes matches");
  }
}
