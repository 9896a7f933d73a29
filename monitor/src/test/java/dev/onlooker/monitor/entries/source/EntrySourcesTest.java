package dev.onlooker.monitor.entries.source;

import static dev.onlooker.monitor.testlog.EntryLog.asksForEntries;
import static dev.onlooker.monitor.testlog.EntryLog.reply;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.EntryLog;
import dev.onlooker.monitor.testlog.Leaves;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each kind of log over HTTP. */
class EntrySourcesTest {
  @AutoClose static final Loopback NET = new Loopback();
  @AutoClose static final EntryClient CLIENT = new EntryClient(NET.settings, OptionalLong.empty());

  private EntryLog log;
  private EntrySource source;

  static List<SourceType> kinds() {
    return Arrays.stream(SourceType.values())
        .filter(type -> EntryFormat.of(type).isPresent())
        .toList();
  }

  private void open(SourceType type, int size) {
    log = new EntryLog(NET.vertx, type).grow(size);
    source = CLIENT.open(type, log.url(), log.log());
  }

  private Page fetch(long start, long end, long treeSize) {
    return source.fetch(start, end, treeSize, false).await();
  }

  private void assertReads(long from, long to, long treeSize) {
    var entries = new ArrayList<Entry>();
    while (from + entries.size() < to) {
      Page page = fetch(from + entries.size(), to, treeSize);
      assertThat(page.damage()).isEmpty();
      entries.addAll(page.entries());
    }
    assertThat(entries.stream().map(Entry::index))
        .isEqualTo(LongStream.range(from, to).boxed().toList());
    assertThat(entries).allMatch(entry -> Arrays.equals(entry.leaf(), log.leaf(entry.index())));
  }

  private List<String> entryRequests() {
    return log.requests.stream().filter(EntryLog::asksForEntries).toList();
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void readsFromTheMiddleOfOnePageToTheMiddleOfAnother(SourceType type) {
    open(type, 270);
    log.gzip = true;
    assertReads(245, 266, 270);
    assertThat(type.open(log.log(), log.url(), CLIENT.fetcher()).head().await().state())
        .isEqualTo(log.head().state());
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void takesAnErrorPageForAFailedFetchAndNotForDamage(SourceType type) {
    open(type, 1);
    log.fault = (path, request) -> asksForEntries(path) && reply(request, 200, "<html>Sign in\n\n");
    assertThatThrownBy(() -> fetch(0, 1, 1))
        .isInstanceOf(FetchException.class)
        .hasMessageContaining(log.url().toString())
        .hasMessageEndingWith("returned an HTML page, not entries; check the url");

    log.fault =
        (path, request) -> asksForEntries(path) && reply(request, 200, "{\"error\":\"quota\"}\n");
    assertThatThrownBy(() -> fetch(0, 1, 1)).hasMessageContainingAll("did not return", "quota");
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void waitsOutARefusal(SourceType type) {
    open(type, 1);
    log.fault = (path, request) -> log.requests.size() == 1 && reply(request, 429, "");
    assertReads(0, 1, 1);
  }

  @ParameterizedTest
  @EnumSource(names = {"STATIC_CT", "RFC6962"})
  void keepsThePrecertificateBesideItsEntry(SourceType type) {
    open(type, 2);
    List<Entry> entries = fetch(0, 2, 2).entries();
    assertThat(entries.get(0).precertificate()).isEmpty();
    assertThat(entries.get(1).precertificate()).isEqualTo(Leaves.servedPrecertificate(log.leaf(1)));
  }

  @Test
  void unpacksATileThatIsNotLabelledAsGzip() {
    open(SourceType.TILES, 3);
    log.rewrite = (path, body) -> Leaves.gzip(body);
    assertReads(0, 3, 3);
  }

  @Test
  void takesTheWiderOrFullTileThatHasReplacedAPartialOne() {
    open(SourceType.TILES, 20);
    log.dropsPartialTiles = true;
    assertReads(2, 5, 5);
    log.grow(250);
    assertReads(2, 5, 5);
    assertThat(String.join(" ", entryRequests()).replace("tile/entries/", ""))
        .isEqualTo("000.p/5 000 000.p/20 000.p/5 000");
  }

  @Test
  void namesThePartialTileWhenNothingHasReplacedIt() {
    open(SourceType.TILES, 5);
    log.prunedBelow = 5;
    assertThatThrownBy(() -> fetch(0, 5, 5))
        .isInstanceOfSatisfying(FetchException.class, e -> assertThat(e.isMissing()).isTrue())
        .hasMessageEndingWith("tile/entries/000.p/5 returned status 404");
  }

  @Test
  void keepsAnAnswerWhoseGzipFailsItsChecksumEvenIfEveryEntryCanBeCutOut() {
    open(SourceType.TILES, 256);
    log.rewrite =
        (path, body) -> {
          byte[] packed = Leaves.gzip(body);
          packed[packed.length - 6] ^= 1;
          return packed;
        };

    Page page = fetch(0, 256, 256);

    assertThat(page.entries()).hasSize(256);
    assertThat(page.body()).isPresent();
  }

  @Test
  void givesWhatCanBeUnpackedOfGzipThatIsCutShort() {
    open(SourceType.TILES, 256);
    byte[] packed =
        Leaves.gzip(
            Leaves.tile(SourceType.TILES, LongStream.range(0, 256).mapToObj(log::leaf).toList()));
    byte[] half = Arrays.copyOf(packed, packed.length / 2);
    log.fault =
        (path, request) -> {
          request.response().putHeader("Content-Encoding", "gzip");
          return reply(request, 200, half);
        };
    Page page = fetch(0, 256, 256);
    assertThat(page.entries()).hasSizeBetween(50, 200);
    assertThat(page.damage()).contains("its gzip is damaged or cut short");
    assertThat(page.body().orElseThrow().toArray()).isEqualTo(half);
  }

  @Test
  void asksCachesForAFreshCopyOnlyWhenItFetchesAgain() {
    open(SourceType.TILES, 1);
    var headers = new ArrayList<String>();
    log.fault = (path, request) -> !headers.add(request.getHeader("Cache-Control"));
    fetch(0, 1, 1);
    source.fetch(0, 1, 1, true).await();
    assertThat(headers).containsExactly(null, "no-cache");
  }

  @Test
  void remembersALogsPageSizeForItsNextReader() {
    open(SourceType.RFC6962, 100);
    assertReads(10, 70, 100);
    assertThat(CLIENT.open(SourceType.RFC6962, log.url(), log.log()).pageSize()).isEqualTo(32);
  }

  @Test
  void asksForLessWhenALogRefusesALongRange() {
    open(SourceType.SIGSUM, 40);
    log.fault =
        (path, request) -> {
          String[] parts = path.split("/", -1);
          return Long.parseLong(parts[2]) - Long.parseLong(parts[1]) > 10
              && reply(request, 400, "too many");
        };
    assertReads(0, 24, 40);
    assertThat(source.pageSize()).isEqualTo(8);
  }

  @Test
  void failsOnAnEmptyPageAndKeepsItsPageSize() {
    open(SourceType.RFC6962, 5);
    int size = source.pageSize();
    log.rewrite = (path, body) -> "{\"entries\":[]}".getBytes(UTF_8);
    assertThatThrownBy(() -> fetch(3, 5, 5))
        .hasMessageEndingWith(
            "start=3&end=4 returned no entries, though the log's head covers entry 3");
    assertThat(source.pageSize()).isEqualTo(size);
  }

  @Test
  void blamesAPagesEntryOnlyWhenItIsTheFirstOneAskedFor() {
    open(SourceType.SIGSUM, 4);
    log.serveInstead(2, new byte[127]);
    Page before = fetch(0, 4, 4);
    assertThat(before.entries()).hasSize(2);
    assertThat(before.damage()).isEmpty();
    assertThat(fetch(2, 4, 4).damage()).isPresent();
    assertReads(3, 4, 4);
  }

  @Test
  void countsOnlyTheShardsBeforeAnInactiveRekorShard() {
    open(SourceType.REKOR_V1, 3);
    String shards =
        """
        {"signedTreeHead": "log.example - 99\\n", "treeSize": 1, "inactiveShards": [
          {"signedTreeHead": "log.example - 4\\n", "treeSize": 400},
          {"signedTreeHead": "log.example - 421\\n", "treeSize": 600},
          {"signedTreeHead": "log.example - 42\\n", "treeSize": 3},
          {"signedTreeHead": "log.example - 5\\n", "treeSize": 77}]}
        """;
    log.fault = (path, request) -> path.equals("api/v1/log") && reply(request, 200, shards);
    assertReads(0, 3, 3);
  }

  @Test
  void failsTheRequestsThatWaitWhenItIsClosed() {
    open(SourceType.TILES, 1);
    log.fault = (path, request) -> reply(request, 429, "");
    var waiting = source.fetch(0, 1, 1, false);
    source.close();
    assertThatThrownBy(waiting::await).hasMessageEndingWith("since the reading has stopped");
  }

  @Test
  void worksOnItsOwnLoopWhoeverStartsIt() {
    log = new EntryLog(NET.vertx, SourceType.TILES).grow(1);
    var threads = new ArrayList<Thread>();
    try (var client = new EntryClient(NET.settings, OptionalLong.empty())) {
      NET.call(
          () -> {
            threads.add(Thread.currentThread());
            return client
                .open(SourceType.TILES, log.url(), log.log())
                .fetch(0, 1, 1, false)
                .map(page -> threads.add(Thread.currentThread()));
          });
    }
    assertThat(threads.get(1)).isNotSameAs(threads.get(0)).matches(Thread::isDaemon);
  }
}
