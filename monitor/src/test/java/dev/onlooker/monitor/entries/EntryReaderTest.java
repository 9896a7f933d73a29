package dev.onlooker.monitor.entries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.EntryLog;
import dev.onlooker.witness.Head;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The whole reader, over HTTP, on each kind of log. */
class EntryReaderTest {
  @AutoClose static final Loopback NET = new Loopback();

  @AutoClose
  final EntryReader reader =
      new EntryReader(NET.settings, OptionalLong.empty(), List.of(Duration.ZERO));

  private Reading read(SourceType type, URI url, Head head, long from) {
    return Reading.of(reader.open(type, url, head, from, head.size()), head.state(), from);
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "STATIC_CT", "SUMDB", "RFC6962", "SIGSUM", "REKOR_V1"})
  void findsTheBadEntriesUnderAHeadThatTheLogHasOutgrown(SourceType type) {
    var log = new EntryLog(NET.vertx, type).grow(270);
    Head head = log.head();
    log.grow(5).dropsPartialTiles = true;
    log.damage(255);
    log.damage(269);

    assertThat(read(type, log.url(), head, 200).upTo(270).badIndexes()).containsExactly(255L, 269L);
  }

  @ParameterizedTest
  @EnumSource(names = {"RFC6962", "SIGSUM"})
  void tellsABadFirstEntryFromTheSecondByAnInclusionProof(SourceType type) {
    var log = new EntryLog(NET.vertx, type).grow(20);
    log.damage(0);

    assertThat(read(type, log.url(), log.head(), 0).upTo(20).badIndexes()).containsExactly(0L);
  }

  @Test
  void readsACtLogThatGivesNoProofFromASizeThatItHasNotSigned() {
    var log = new EntryLog(NET.vertx, SourceType.RFC6962).grow(300);
    log.fault =
        (path, request) -> path.contains("consistency") && EntryLog.reply(request, 400, "no STH");
    log.serveInstead(40, log.leaf(140));

    assertThat(read(SourceType.RFC6962, log.url(), log.head(), 9).upTo(300).badIndexes())
        .containsExactly(40L);
  }

  @Test
  void saysWhereAPrunedLogBegins() {
    var log = new EntryLog(NET.vertx, SourceType.TILES).grow(800);
    log.prunedBelow = 512;

    assertThat(read(SourceType.TILES, log.url(), log.head(), 0).failure())
        .isInstanceOf(PrunedException.class)
        .hasMessage("the log no longer serves entries 0 to 511");
    assertThat(read(SourceType.TILES, log.url(), log.head(), 512).upTo(800).bad()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"STATIC_CT", "RFC6962"})
  void blamesNoEntryAtAWrongUrl(SourceType type) {
    Head head = new EntryLog(NET.vertx, type).grow(3).head();
    for (int status : List.of(200, 404)) {
      URI url = NET.serve(request -> Loopback.reply(request, status, "<html>Hello</html>"));

      Reading reading = read(type, url, head, 0);

      assertThat(reading.bad()).isEmpty();
      assertThat(reading.failure())
          .isInstanceOf(FetchException.class)
          .hasMessageContaining(url.toString());
    }
  }

  @Test
  void refusesARangeOutsideTheHead() {
    var log = new EntryLog(NET.vertx, SourceType.TILES).grow(3);

    assertThatIllegalArgumentException()
        .isThrownBy(() -> reader.open(SourceType.TILES, log.url(), log.head(), 2, 4))
        .withMessage("a head of size 3 has no entries from 2 up to 4");
  }

  @Test
  void closingEndsEveryStream() {
    var log = new EntryLog(NET.vertx, SourceType.TILES).grow(3);
    log.fault = (path, request) -> true;
    CompletableFuture<Optional<ProvenBatch>> waiting =
        reader.open(SourceType.TILES, log.url(), log.head(), 0, 3).next();

    reader.close();

    assertThatThrownBy(waiting::join).isInstanceOf(CancellationException.class);
    assertThatIllegalStateException()
        .isThrownBy(() -> reader.open(SourceType.TILES, log.url(), log.head(), 0, 3));
  }
}
