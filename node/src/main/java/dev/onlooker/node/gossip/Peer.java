package dev.onlooker.node.gossip;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.config.PeerConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.UrlPrefix;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Follows one peer, on a thread of its own. An Onlooker is read at {@code /v1/gossip}; any other
 * witness is asked for each log's checkpoint in turn.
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

  /** How following it is going. */
  public record Status(
      URI url, String name, Optional<Instant> lastHeard, Optional<String> lastError) {}

  private final PeerConfig config;
  private final KnownLogs logs;
  private final Fetcher fetcher;
  private final Hearer hearer;
  private final Lead lead;
  private final Clock clock;
  private final Thread thread = new Thread(this::follow, "onlooker-peer");
  private final CompletableFuture<Void> heardInFull = new CompletableFuture<>();
  private final AtomicBoolean startOver = new AtomicBoolean();
  private volatile Status status;
  private volatile boolean closed;
  private String cursor = "";

  public Peer(PeerConfig config, KnownLogs logs, Fetcher fetcher, Hearer hearer, Clock clock) {
    this.config = config;
    this.logs = logs;
    this.fetcher = fetcher;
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
        Thread.sleep(rest.toMillis());
      } catch (InterruptedException closing) {
        return;
      }
    }
  }

  /** Returns how long to rest. */
  private Duration readOnce() throws MalformedException, InterruptedException {
    if (startOver.getAndSet(false)) {
      cursor = "";
    }
    long wait = heardInFull.isDone() ? LONG_POLL.toSeconds() : 0;
    Optional<byte[]> page =
        get("v1/gossip?wait=" + wait + "&since=" + cursor, Message.MAX_BYTES, LONG_POLL)
            .filter(Peer::isJson);
    if (page.isEmpty()) {
      readCheckpoints();
      heard(true);
      return config.poll();
    }
    long started = System.nanoTime();
    ObjectNode json = Message.parse(page.get());
    String next = Json.string(json, "next");
    if (!next.matches("[\\w.~-]{1,200}")) {
      throw new MalformedException("its cursor is not one that can be sent back");
    }
    Message message = Message.from(json);
    hearer.hear(message, config.name(), channel());
    lead.heard(message);
    cursor = next;
    heard(!json.path("more").asBoolean());
    long work = System.nanoTime() - started;
    closeGaps();
    return Collections.max(List.of(BETWEEN_PAGES, Duration.ofNanos(REST_PER_WORK * work)));
  }

  private void closeGaps() throws MalformedException, InterruptedException {
    for (Lead.Gap gap : lead.unasked()) {
      String path = "v1/logs/" + Log.idOf(gap.origin()) + "/steps?size=" + gap.size();
      Optional<byte[]> page = get(path, Message.MAX_BYTES, Duration.ZERO).filter(Peer::isJson);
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

  /** Some witnesses answer every path with their home page. */
  private static boolean isJson(byte[] body) {
    return body.length > 0 && body[0] == '{';
  }

  private void readCheckpoints() throws InterruptedException {
    for (List<KnownLog> next = logs.after("", 1);
        !next.isEmpty();
        next = logs.after(next.get(0).origin(), 1)) {
      KnownLog log = next.get(0);
      if (log.log().format() == HeadFormat.CHECKPOINT && !log.config().disabled()) {
        get(log.log().id() + "/checkpoint", Limits.MESSAGE_BYTES, Duration.ZERO)
            .ifPresent(
                head ->
                    hearer.hear(
                        new Message(
                            "",
                            false,
                            List.of(new Message.Item(log.origin(), Bytes.of(head))),
                            List.of()),
                        config.name(),
                        channel()));
        Thread.sleep(BETWEEN_CHECKPOINTS.toMillis());
      }
    }
  }

  /** Empty if the peer has nothing at that path. */
  private Optional<byte[]> get(String path, int limit, Duration extraTime)
      throws InterruptedException {
    var request =
        new Fetcher.Request(UrlPrefix.join(config.url(), "/" + path), Map.of(), limit, extraTime);
    try {
      return Optional.of(
          fetcher.get(request).toCompletionStage().toCompletableFuture().get().body());
    } catch (ExecutionException e) {
      if (e.getCause() instanceof FetchException failure && !failure.suggestsWrongRequest()) {
        throw failure;
      }
      return Optional.empty();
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
            ? String.valueOf(failure.getMessage())
            : "this node could not store what it said";
    if (earlier == 0 && !closed) {
      LOG.warn("the peer {}: {}", config.url(), error);
    }
    status = new Status(config.url(), config.name(), status.lastHeard, Optional.of(error));
    Duration backOff =
        Collections.min(
            List.of(FIRST_RETRY.multipliedBy(1L << Math.min(earlier, 16)), config.poll()));
    return Collections.max(
        List.of(
            backOff,
            FIRST_RETRY,
            failure instanceof FetchException fetch ? fetch.retryAfter() : Duration.ZERO));
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
  }
}
