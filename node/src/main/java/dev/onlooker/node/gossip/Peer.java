package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.crypto.SigningException;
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
 * witness is asked for each log's checkpoint in turn. A round of a {@link RecoveryInquiry} comes
 * first.
 */
public final class Peer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Peer.class);
  private static final Duration FIRST_RETRY = Duration.ofMillis(250);

  /** How following it is going. */
  public record Status(
      URI url, String name, Optional<Instant> lastHeard, Optional<String> lastError) {}

  private final PeerConfig config;
  private final KnownLogs logs;
  private final PeerProbe probe;
  private final PeerFeed feed;
  private final Clock clock;
  private final Thread thread = new Thread(this::follow, "onlooker-peer");
  private final CompletableFuture<Void> heardInFull = new CompletableFuture<>();
  private final AtomicBoolean startOver = new AtomicBoolean();
  private volatile Status status;
  private volatile boolean closed;
  private volatile long earliestRetry = System.nanoTime();
  private volatile Optional<RecoveryInquiry> inquiry = Optional.empty();

  /** The round that the peer is to be asked in next, and what wakes its thread for that. */
  private final AtomicReference<RecoveryInquiry.@Nullable Round> wanted = new AtomicReference<>();

  private final Semaphore woken = new Semaphore(0);
  private Optional<PeerRecall> recall = Optional.empty();

  public Peer(PeerConfig config, KnownLogs logs, Fetcher fetcher, Hearer hearer, Clock clock) {
    this.config = config;
    this.logs = logs;
    this.probe = new PeerProbe(config, fetcher);
    this.feed = new PeerFeed(config, logs, probe, hearer);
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

  public static RecoveryInquiry.Party partyOf(PeerConfig config) {
    return new RecoveryInquiry.Party(RecoveryInquiry.Party.Kind.PEER, config.url().toString());
  }

  public RecoveryInquiry.Party party() {
    return partyOf(config);
  }

  /** Asks it what this witness has cosigned, until it has given a whole answer. */
  public void ask(RecoveryInquiry asker, RecoveryInquiry.Round round) {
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
    boolean feedIsOwed = false;
    try {
      while (!closed) {
        if (feedIsOwed) {
          readWithoutAsking();
        }
        Duration rest;
        try {
          rest = readOnce();
          failures = 0;
          feedIsOwed = false;
        } catch (MalformedException | RuntimeException e) {
          rest = failed(e, failures++);
          feedIsOwed = recall.isPresent() && !retryAfter(e).isZero();
          if (recall.isPresent() && !feedIsOwed) {
            readWithoutAsking();
          }
        }
        var unused = woken.tryAcquire(rest.toMillis(), TimeUnit.MILLISECONDS);
      }
    } catch (InterruptedException closing) {
      // That is how it is told to stop.
    }
  }

  /** Returns how long to rest. */
  private Duration readOnce() throws MalformedException, InterruptedException {
    woken.drainPermits();
    takeUpRound();
    if (startOver.getAndSet(false)) {
      feed.rewind();
    }
    Duration wait = heardInFull.isDone() && recall.isEmpty() ? PeerFeed.LONG_POLL : Duration.ZERO;
    CompletableFuture<byte[]> sent =
        feed.request(wait, recall.isPresent() ? recall.get().query() : "");
    if (!wait.isZero() && isOvertaken(sent)) {
      return Duration.ZERO;
    }
    Optional<byte[]> page = PeerProbe.await(sent).filter(PeerProbe::isJson);
    if (page.isEmpty()) {
      if (recall.isPresent() && readWithoutAsking()) {
        throw new MalformedException(
            "it serves its feed, but not with \"recall\" in the query, as behind a proxy that"
                + " refuses that");
      }
      return readCheckpoints();
    }
    ObjectNode json = GossipMessage.parse(page.get());
    Optional<AdvertisedKeys> theirs = AdvertisedKeys.in(json);
    if (theirs.isPresent() && inquiry.isPresent()) {
      RecoveryInquiry asker = inquiry.get();
      asker.met(party(), KeyMatch.ofPeer(asker.keyring(), theirs.get(), config.keys()));
    }
    if (theirs.isPresent() && recall.isPresent()) {
      boolean last = recall.get().take(RecallProtocol.Answer.in(json));
      recall = recall.filter(unfinished -> !last);
      heard(false);
      return last ? Duration.ZERO : PeerFeed.BETWEEN_REQUESTS;
    }
    return readPage(json);
  }

  /**
   * A question may fail for good, as when our key is out of reach or a proxy drops the query. The
   * peer's forks must be heard all the same, so its feed is read between the tries. Says whether it
   * served a page.
   */
  private boolean readWithoutAsking() throws InterruptedException {
    long until = System.nanoTime() + config.poll().toNanos();
    boolean served = false;
    try {
      while (wanted.get() == null) {
        Optional<byte[]> body =
            PeerProbe.await(feed.request(Duration.ZERO, "")).filter(PeerProbe::isJson);
        if (body.isEmpty()) {
          break;
        }
        PeerFeed.Page page = hear(GossipMessage.parse(body.get()));
        served = true;
        feed.moveOn(page);
        if (!page.more().orElse(false) || System.nanoTime() - until > 0) {
          break;
        }
        Thread.sleep(page.rest().toMillis());
      }
    } catch (MalformedException | RuntimeException e) {
      LOG.debug("the peer {} serves no feed either: {}", config.url(), PeerProbe.describe(e));
    }
    return served;
  }

  /** A released peer answers with its feed, so that is read again from its start. */
  private void takeUpRound() {
    RecoveryInquiry.Round round = wanted.getAndSet(null);
    if (round != null && recall.filter(going -> going.round.equals(round)).isEmpty()) {
      recall = inquiry.map(asker -> new PeerRecall(asker, round, config, probe));
      feed.rewind();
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
    PeerFeed.Page page = hear(json);
    heard(!page.more().orElse(false));
    feed.moveOn(page);
    return page.rest();
  }

  private PeerFeed.Page hear(ObjectNode json) throws MalformedException, InterruptedException {
    PeerFeed.Page page = feed.hear(json);
    if (recall.isPresent() && AdvertisedKeys.in(json).isEmpty()) {
      // Only the feed's own word says that it is complete.
      boolean last = page.more().equals(Optional.of(false));
      recall.get().takeReleased(page.message(), last);
      recall = recall.filter(unfinished -> !last);
    }
    return page;
  }

  private Duration readCheckpoints() throws MalformedException, InterruptedException {
    feed.hearCheckpoints(served -> recall.ifPresent(answer -> answer.takeCheckpoint(served)));
    // Its checkpoints are no substitute: they hold none of the steps and evidence that it has.
    if (probe.isOnlooker()) {
      throw new MalformedException("it is an Onlooker, but its /v1/gossip is not served");
    }
    if (inquiry.filter(asker -> asker.hasBeenAnOnlooker(party())).isPresent()) {
      throw new MalformedException("it has been an Onlooker, but its /v1/gossip is not served");
    }
    if (recall.isPresent()) {
      recall.get().endCheckpoints();
      recall = Optional.empty();
    }
    heard(true);
    return config.poll();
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
    Duration atLeast = Collections.max(List.of(FIRST_RETRY, retryAfter(failure)));
    earliestRetry = System.nanoTime() + atLeast.toNanos();
    return Collections.max(List.of(backOff, atLeast));
  }

  private static Duration retryAfter(Exception failure) {
    return failure instanceof FetchException fetch ? fetch.retryAfter() : Duration.ZERO;
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
  }
}
