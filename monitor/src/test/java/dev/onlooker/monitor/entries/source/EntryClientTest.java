package dev.onlooker.monitor.entries.source;

import static dev.onlooker.monitor.testlog.EntryLog.asksForEntries;
import static dev.onlooker.monitor.testlog.EntryLog.reply;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.EntryLog;
import dev.onlooker.monitor.testlog.Leaves;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The limits of size, time and bandwidth, over HTTP. */
class EntryClientTest {
  @AutoClose static final Loopback NET = new Loopback();

  private final EntryLog log = new EntryLog(NET.vertx, SourceType.TILES);
  @AutoClose private EntryClient client = new EntryClient(NET.settings, OptionalLong.empty());

  private static void requireTime() {
    assumeTrue(Boolean.getBoolean("interop"), "takes seconds; run it with -Dinterop=true");
  }

  private Future<Page> fetch(long start, long end) {
    return client.open(SourceType.TILES, log.url(), log.log()).fetch(start, end, log.size(), false);
  }

  @Test
  void readsTheLargestBundleThatThereCanBe() {
    requireTime();
    log.grow(256, index -> new byte[65535]);
    assertThat(fetch(0, 256).await().entries()).hasSize(256);
  }

  @Test
  void refusesAGzipBombWhetherOrNotItIsLabelled() {
    requireTime();
    byte[] bomb = Leaves.gzip(new byte[EntryEndpoint.MAX_BODY + 1]);
    log.grow(256).rewrite = (path, body) -> bomb;
    assertThatThrownBy(() -> fetch(0, 256).await()).hasMessageContaining("unpacks to more than");
    log.fault =
        (path, request) -> {
          request.response().putHeader("Content-Encoding", "gzip");
          return false;
        };
    assertThatThrownBy(() -> fetch(0, 256).await()).hasMessageContaining("more than the limit");
  }

  @Test
  void waitsForAnAnswerThatKeepsComingButNotForOneThatTrickles() {
    requireTime();
    client =
        new EntryClient(new FetchSettings("test", Duration.ofSeconds(1)), OptionalLong.empty());
    log.grow(1, index -> new byte[20_000]);
    Buffer bundle = Buffer.buffer(Leaves.tile(SourceType.TILES, List.of(log.leaf(0))));
    log.fault = (path, request) -> sendSlowly(request.response().setChunked(true), bundle, 500);
    assertThat(fetch(0, 1).await().entries()).hasSize(1);
    log.fault = (path, request) -> sendSlowly(request.response().setChunked(true), bundle, 1);
    assertThatThrownBy(() -> fetch(0, 1).await()).hasMessageContaining("took longer than");
  }

  private static boolean sendSlowly(HttpServerResponse response, Buffer rest, int step) {
    if (rest.length() <= step) {
      response.end(rest);
    } else if (!response.closed()) {
      response.write(rest.getBuffer(0, step));
      NET.vertx.setTimer(
          100, id -> sendSlowly(response, rest.getBuffer(step, rest.length()), step));
    }
    return true;
  }

  @Test
  void countsTheCapInBytesOnTheWire() {
    requireTime();
    client = new EntryClient(NET.settings, OptionalLong.of(20_000));
    var random = new Random(1);
    // Each tile is 256 kB, and packs to some 13 kB.
    log.grow(
        4 * 256,
        index -> {
          var noise = new byte[40];
          random.nextBytes(noise);
          return Arrays.copyOf(noise, 1000);
        });
    log.gzip = true;
    EntrySource source = client.open(SourceType.TILES, log.url(), log.log());
    long start = System.nanoTime();
    Future.all(
            LongStream.range(0, 4).mapToObj(i -> source.fetch(256 * i, 1024, 1024, false)).toList())
        .await();
    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .isBetween(Duration.ofMillis(1500), Duration.ofSeconds(20));
  }

  @Test
  void repeatsARefusedPollOnlyAtAHostThatItHasBeenReading() {
    var polls = new Fetcher(NET.vertx, NET.settings);
    client.yieldTo(polls);
    var refusals = new AtomicInteger(1);
    log.grow(1).fault =
        (path, request) ->
            !asksForEntries(path) && refusals.getAndDecrement() > 0 && reply(request, 429, "");
    fetch(0, 1).await();
    assertThat(NET.call(() -> polls.get(log.url().resolve("/checkpoint")))).isNotEmpty();

    var other = new EntryLog(NET.vertx, SourceType.TILES);
    other.throttle(0, 0);
    assertThatThrownBy(() -> NET.call(() -> polls.get(other.url()))).hasMessageContaining("429");
    assertThat(other.requests).hasSize(1);
  }

  @Test
  void failsARequestThatIsUnderWayWhenItCloses() {
    log.grow(1).fault = (path, request) -> true;
    Future<Page> page = fetch(0, 1);
    client.close();
    assertThatThrownBy(page::await).hasMessageEndingWith("since the reading has stopped");
  }
}
