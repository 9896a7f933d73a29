package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows one peer, on a thread of its own. An Onlooker is read at {@code /v1/gossip}; any other
 * witness is asked for each log's checkpoint in turn. A round of an {@link Inquiry} comes first.
 */
public final class Peer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Peer.class);
  private static final Duration LONG_POLL = Duration.ofSeconds(25);
  private static final Duration BETWEEN_PAGES = Duration.ofMillis(100);
  private static final Duration BETWEEN_CHECKPOINTS = Duration.ofMillis(200);
  private static final Duration BETWEEN_GAPS = Duration.ofMillis(20);
  private static final Duration FIRST_RETRY = Duration.ofMillis(250);

  /** After work on a page, rest this many times as long: a flood then gets a fifth of one core. */
  private static final int REST_PER_WORK = 4;

  /** A page that waited for a stalled store must not leave the peer unheard for minutes. */
  private static final Duration LONGEST_REST = Duration.ofSeconds(5);

  /** How following it is going. */
  public record Status(
      URI url, String name, Optional<Instant> lastHeard, Optional<String> lastError) {}

  private final PeerConfig config;
  private final KnownLogs logs;
  private final PeerProbe probe;
  private final Hearer hearer;
  private final Lead lead;
  private final Clock clock;
  private final Thread thread = new Thread(this::follow, "onlooker-peer");
  private final CompletableFuture<Void> heardInFull = new CompletableFuture<>();
  private final AtomicBoolean startOver = new AtomicBoolean();
  private volatile Status status;
  private volatile boolean closed;
  private volatile long earliestRetry = System.nanoTime();
  private volatile Optional<Inquiry> inquiry = Optional.empty();
  private String cursor = "";

  /** The round that the peer is to be asked in next, and what wakes its thread for that. */
  private final AtomicReference<Inquiry.@Nullable Round> wanted = new AtomicReference<>();

  private final Semaphore woken = new Semaphore(0);
  private Optional<PeerRecall> recall = Optional.empty();

  public Peer(PeerConfig config, KnownLogs logs, Fetcher fetcher, Hearer hearer, Clock clock) {
    this.config = config;
    this.logs = logs;
    this.probe = new PeerProbe(config, fetcher);
    this.hearer = hearer;
    this.lead = new Lead(logs, origin -> hearer.ourSize(origin));
    this.clock = clock;
    this.status = new Status(config.url(), config.name(), Optional.empty(), Optional.empty());
  }

  /** Completes once the peer has told all that it knows, for the first time. */
  public CompletableFuture<Void> start() {
    // What it said of a log before we knew that log was lost on us.
    logs.follow(added -> startOver.compareAndSet(false, !added.isEmpty()));
    thread.setDaemon(true);
    thread.start();
    return heardInFull;
  }

  public Status status() {
    return status;
  }

  public static Inquiry.Party partyOf(PeerConfig config) {
    return new Inquiry.Party(Inquiry.Party.Kind.PEER, config.url().toString());
  }

  public Inquiry.Party party() {
    return partyOf(config);
  }

  /** Asks it what this witness has cosigned, until it has given a whole answer. */
  public void ask(Inquiry asker, Inquiry.Round round) {
    inquiry = Optional.of(asker);
    wanted.set(round);
    woken.release();
  }

  /**
   * Someone with these keys has asked this node a question. If that may be a peer that was down, it
   * is tried again now: what it cosigns is not remembered until then.
   */
  public void heardFrom(Set<String> keyIds) {
    boolean mayBeIt =
        config.keys().isEmpty() || !Collections.disjoint(keyIds, KeyIds.of(config.keys()));
    if (mayBeIt && status.lastError.isPresent() && System.nanoTime() - earliestRetry >= 0) {
      woken.release();
    }
  }

  private void follow() {
    int failures = 0;
    while (!closed) {
      Duration rest;
      try {
        rest = readOnce();
        failures = 0;
      } catch (InterruptedException closing) {
        return;
      } catch (MalformedException | RuntimeException e) {
        rest = failed(e, failures++);
      }
      try {
        var unused = woken.tryAcquire(rest.toMillis(), TimeUnit.MILLISECONDS);
      } catch (InterruptedException closing) {
        return;
      }
    }
  }

  /** Returns how long to rest. */
  private Duration readOnce() throws MalformedException, InterruptedException {
    woken.drainPermits();
    takeUpRound();
    if (startOver.getAndSet(false)) {
      cursor = "";
    }
    long wait = heardInFull.isDone() && recall.isEmpty() ? LONG_POLL.toSeconds() : 0;
    String question = recall.isPresent() ? recall.get().query() : "";
    CompletableFuture<byte[]> sent =
        probe.send(
            "v1/gossip?wait=" + wait + "&since=" + cursor + question, Message.MAX_BYTES, LONG_POLL);
    if (wait > 0 && isOvertaken(sent)) {
      return Duration.ZERO;
    }
    Optional<byte[]> page = PeerProbe.await(sent).filter(PeerProbe::isJson);
    if (page.isEmpty()) {
      readCheckpoints();
      heard(true);
      return config.poll();
    }
    ObjectNode json = Message.parse(page.get());
    Optional<Keyring> theirs = Keyring.in(json);
    if (theirs.isPresent() && inquiry.isPresent()) {
      Inquiry asker = inquiry.get();
      asker.met(party(), KeyMatch.ofPeer(asker.keyring(), theirs.get(), config.keys()));
    }
    if (theirs.isPresent() && recall.isPresent()) {
      boolean last = recall.get().take(Recall.Answer.in(json));
      recall = recall.filter(unfinished -> !last);
      heard(false);
      return last ? Duration.ZERO : BETWEEN_GAPS;
    }
    return readPage(json);
  }

  /** A released peer answers with its feed, so that is read again from its start. */
  private void takeUpRound() {
    Inquiry.Round round = wanted.getAndSet(null);
    if (round != null && recall.filter(going -> going.round.equals(round)).isEmpty()) {
      recall = inquiry.map(asker -> new PeerRecall(asker, round, config, probe));
      cursor = "";
    }
  }

  /** Waits for a long poll, and says whether a new round came first. */
  private boolean isOvertaken(CompletableFuture<byte[]> sent) throws InterruptedException {
    var unused = sent.whenComplete((body, failure) -> woken.release());
    while (!sent.isDone() && wanted.get() == null) {
      woken.acquire();
    }
    woken.drainPermits();
    return !sent.isDone();
  }

  private Duration readPage(ObjectNode json) throws MalformedException, InterruptedException {
    long started = System.nanoTime();
    String next = Json.string(json, "next");
    if (!next.matches("[\\w.~-]{1,200}")) {
      throw new MalformedException("its cursor is not one that can be sent back");
    }
    Message message = Message.from(json);
    hearer.hear(message, config.name(), channel());
    lead.heard(message);
    long work = System.nanoTime() - started;
    if (recall.isPresent()) {
      // Only the feed's own word says that it is complete.
      boolean last = json.path("more").isBoolean() && !json.path("more").booleanValue();
      recall.get().takeReleased(message, last);
      recall = recall.filter(unfinished -> !last);
    }
    cursor = next;
    heard(!json.path("more").asBoolean());
    closeGaps();
    Duration rest = Collections.min(List.of(LONGEST_REST, Duration.ofNanos(REST_PER_WORK * work)));
    return Collections.max(List.of(BETWEEN_PAGES, rest));
  }

  private void closeGaps() throws MalformedException, InterruptedException {
    for (Lead.Gap gap : lead.unasked()) {
      String path = "v1/logs/" + Log.idOf(gap.origin()) + "/steps?size=" + gap.size();
      Optional<byte[]> page = probe.get(path, Message.MAX_BYTES).filter(PeerProbe::isJson);
      if (page.isPresent()) {
        Message steps = Message.from(Message.parse(page.get()));
        List<Message.Item> two = steps.heads().stream().limit(2).toList();
        hearer.hear(new Message(steps.from(), false, two, List.of()), config.name(), channel());
      }
      lead.asked(gap);
      Thread.sleep(BETWEEN_GAPS.toMillis());
    }
  }

  private String channel() {
    return "peer " + config.url();
  }

  private void readCheckpoints() throws MalformedException, InterruptedException {
    boolean any = false;
    for (List<KnownLog> next = logs.after("", 1);
        !next.isEmpty();
        next = logs.after(next.get(0).origin(), 1)) {
      KnownLog log = next.get(0);
      if (log.log().format() == HeadFormat.CHECKPOINT && !log.config().disabled()) {
        Optional<byte[]> head = probe.get(log.log().id() + "/checkpoint", Limits.MESSAGE_BYTES);
        any |= head.isPresent() && takeCheckpoint(log, head.get());
        Thread.sleep(BETWEEN_CHECKPOINTS.toMillis());
      }
    }
    if (!any) {
      throw new MalformedException(
          "it serves neither a feed nor a checkpoint of any log of ours, as behind a proxy that"
              + " answers 404");
    }
    if (recall.isPresent()) {
      recall.get().endCheckpoints();
      recall = Optional.empty();
    }
  }

  /** Says whether it was a checkpoint, and not some page. */
  private boolean takeCheckpoint(KnownLog log, byte[] head) {
    var item = new Message.Item(log.origin(), Bytes.of(head));
    hearer.hear(new Message("", false, List.of(item), List.of()), config.name(), channel());
    try {
      Note note = Note.parse(head);
      recall.ifPresent(answer -> answer.takeCheckpoint(note));
      return true;
    } catch (MalformedException somePage) {
      return false;
    }
  }

  private void heard(boolean inFull) {
    if (status.lastError.isPresent()) {
      LOG.info("the peer {} answers again", config.url());
    }
    status =
        new Status(
            config.url(),
            config.name(),
            Optional.of(clock.instant().truncatedTo(ChronoUnit.SECONDS)),
            Optional.empty());
    if (inFull) {
      heardInFull.complete(null);
    }
  }

  private Duration failed(Exception failure, int earlier) {
    String error =
        failure instanceof FetchException || failure instanceof MalformedException
            ? PeerProbe.describe(failure)
            : failure instanceof SigningException
                ? "this node cannot reach its key, to sign its question"
                : "this node could not store what it said";
    inquiry.ifPresent(asker -> asker.failed(party(), error));
    if (earlier == 0 && !closed) {
      LOG.warn("the peer {}: {}", config.url(), error);
    }
    status = new Status(config.url(), config.name(), status.lastHeard, Optional.of(error));
    Duration backOff =
        Collections.min(
            List.of(FIRST_RETRY.multipliedBy(1L << Math.min(earlier, 16)), config.poll()));
    Duration atLeast =
        Collections.max(
            List.of(
                FIRST_RETRY,
                failure instanceof FetchException fetch ? fetch.retryAfter() : Duration.ZERO));
    earliestRetry = System.nanoTime() + atLeast.toNanos();
    return Collections.max(List.of(backOff, atLeast));
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
  }
}
