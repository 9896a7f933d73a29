package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Reads what one peer has seen, and hands it to the {@link Hearer}: an Onlooker's feed a page at a
 * time, or any other witness's checkpoint of each log in turn. For use by one thread.
 */
final class PeerFeed {
  static final Duration LONG_POLL = Duration.ofSeconds(25);
  static final Duration BETWEEN_REQUESTS = Duration.ofMillis(20);

  private static final Duration BETWEEN_PAGES = Duration.ofMillis(100);
  private static final Duration BETWEEN_CHECKPOINTS = Duration.ofMillis(200);

  /** After work on a page, rest this many times as long: a flood then gets a fifth of one core. */
  private static final int REST_PER_WORK = 4;

  /** A page that waited for a stalled store must not leave the peer unheard for minutes. */
  private static final Duration LONGEST_REST = Duration.ofSeconds(5);

  /**
   * A page that has been heard.
   *
   * @param more empty unless the page itself says whether more follow
   * @param rest how long to wait before the next
   */
  record Page(GossipMessage message, String next, Optional<Boolean> more, Duration rest) {}

  private final PeerConfig config;
  private final KnownLogs logs;
  private final PeerProbe probe;
  private final Hearer hearer;
  private final StepGaps gaps;
  private String cursor = "";

  PeerFeed(PeerConfig config, KnownLogs logs, PeerProbe probe, Hearer hearer) {
    this.config = config;
    this.logs = logs;
    this.probe = probe;
    this.hearer = hearer;
    this.gaps = new StepGaps(logs, origin -> hearer.ourSize(origin));
  }

  void rewind() {
    cursor = "";
  }

  /** Asks for the next page. The peer may hold the request for up to {@code wait}. */
  CompletableFuture<byte[]> request(Duration wait, String moreQuery) {
    return probe.send(
        "v1/gossip?wait=" + wait.toSeconds() + "&since=" + cursor + moreQuery,
        GossipMessage.MAX_BYTES,
        LONG_POLL);
  }

  Page hear(ObjectNode json) throws MalformedException {
    long started = System.nanoTime();
    String next = Json.string(json, "next");
    if (!next.matches("[\\w.~-]{1,200}")) {
      throw new MalformedException("its cursor is not one that can be sent back");
    }
    GossipMessage message = GossipMessage.from(json);
    hear(message);
    gaps.heard(message);
    Duration earned = Duration.ofNanos(REST_PER_WORK * (System.nanoTime() - started));
    return new Page(
        message,
        next,
        Optional.of(json.path("more")).filter(it -> it.isBoolean()).map(it -> it.booleanValue()),
        Collections.max(List.of(BETWEEN_PAGES, Collections.min(List.of(LONGEST_REST, earned)))));
  }

  /** Until this is called, the same page is asked for again. */
  void moveOn(Page heard) throws MalformedException, InterruptedException {
    cursor = heard.next();
    closeGaps();
  }

  /** Asks for the peer's steps around our size, in each log of which it is ahead. */
  private void closeGaps() throws MalformedException, InterruptedException {
    for (StepGaps.Gap gap : gaps.unasked()) {
      String path = "v1/logs/" + Log.idOf(gap.origin()) + "/steps?size=" + gap.size();
      Optional<byte[]> page = probe.get(path, GossipMessage.MAX_BYTES).filter(PeerProbe::isJson);
      if (page.isPresent()) {
        GossipMessage steps = GossipMessage.from(GossipMessage.parse(page.get()));
        hear(
            new GossipMessage(
                steps.from(), false, steps.heads().stream().limit(2).toList(), List.of()));
      }
      gaps.asked(gap);
      Thread.sleep(BETWEEN_REQUESTS.toMillis());
    }
  }

  /** Hears each log's checkpoint, as a witness of another kind serves it. */
  void hearCheckpoints(Consumer<Note> served) throws MalformedException, InterruptedException {
    boolean any = false;
    for (List<KnownLog> next = logs.after("", 1);
        !next.isEmpty();
        next = logs.after(next.get(0).origin(), 1)) {
      KnownLog log = next.get(0);
      if (log.log().format() == HeadFormat.CHECKPOINT && !log.config().disabled()) {
        Optional<Note> note =
            probe
                .get(log.log().id() + "/checkpoint", Limits.MESSAGE_BYTES)
                .flatMap(head -> hearCheckpoint(log, head));
        note.ifPresent(served);
        any |= note.isPresent();
        Thread.sleep(BETWEEN_CHECKPOINTS.toMillis());
      }
    }
    if (!any) {
      throw new MalformedException(
          "it serves neither a feed nor a checkpoint of any log of ours, as behind a proxy that"
              + " answers 404; litewitness serves neither, and cannot be a peer");
    }
  }

  /** Empty if it was some page, and not a checkpoint. */
  private Optional<Note> hearCheckpoint(KnownLog log, byte[] head) {
    hear(
        new GossipMessage(
            "", false, List.of(new GossipMessage.Item(log.origin(), Bytes.of(head))), List.of()));
    try {
      return Optional.of(Note.parse(head));
    } catch (MalformedException somePage) {
      return Optional.empty();
    }
  }

  private void hear(GossipMessage message) {
    hearer.hear(message, config.name(), "peer " + config.url());
  }
}
