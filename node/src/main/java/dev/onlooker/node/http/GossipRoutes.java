package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.gossip.Feed;
import dev.onlooker.node.gossip.Hearer;
import dev.onlooker.node.gossip.Peer;
import dev.onlooker.node.gossip.RecallAnswers;
import dev.onlooker.node.gossip.Speaker;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Where peers read this node's gossip, and where anyone reports a head. */
public final class GossipRoutes implements Routes, AutoCloseable {
  private static final int PAGES_PER_SECOND = 100;
  private static final int LONGEST_WAIT = 60;
  private static final int DEFAULT_WAIT = 25;
  private static final int MAX_WAITING = 64;

  private final KnownLogs logs;
  private final Feed feed;
  private final Speaker speaker;
  private final Hearer hearer;
  private final List<Peer> peers;
  private final Optional<RecallAnswers> answers;
  private final RateLimit reports;
  private final RateLimit pages = new RateLimit(PAGES_PER_SECOND);

  /** One thread each, so that however many ask, the store is asked one thing at a time. */
  private final ExecutorService pageThread = oneThread();

  private final ExecutorService reportThread = oneThread();

  public GossipRoutes(
      KnownLogs logs,
      Feed feed,
      Speaker speaker,
      Hearer hearer,
      List<Peer> peers,
      int reportsPerSecond) {
    this(logs, feed, speaker, hearer, peers, reportsPerSecond, Optional.empty());
  }

  /** The same for a node that tells a recovering peer what it has cosigned. */
  public GossipRoutes(
      KnownLogs logs,
      Feed feed,
      Speaker speaker,
      Hearer hearer,
      List<Peer> peers,
      int reportsPerSecond,
      Optional<RecallAnswers> answers) {
    this.answers = answers;
    this.logs = logs;
    this.feed = feed;
    this.speaker = speaker;
    this.hearer = hearer;
    this.peers = peers;
    this.reports = new RateLimit(reportsPerSecond);
  }

  private static ExecutorService oneThread() {
    return new ThreadPoolExecutor(
        0, 1, 10, TimeUnit.SECONDS, new ArrayBlockingQueue<>(MAX_WAITING));
  }

  @Override
  public void addTo(Router router) {
    router.get("/v1/gossip").handler(pages).handler(this::page);
    router.get("/v1/logs/:log/steps").handler(pages).handler(this::steps);
    router.get("/v1/peers").handler(this::peers);
    router.post("/v1/logs/:log/heads").handler(reports).handler(this::report);
  }

  private void page(RoutingContext call) {
    String since = PageRequest.parameter(call, "since", "");
    String wait = PageRequest.parameter(call, "wait", Integer.toString(DEFAULT_WAIT));
    if (!wait.matches("[0-9]{1,9}")) {
      throw new HttpRefusal(400, "wait must be a number of seconds");
    }
    String question = PageRequest.parameter(call, "recall", "");
    Responses.when(
        call,
        answers.isPresent() && !question.isEmpty()
            ? CompletableFuture.supplyAsync(() -> answer(answers.get(), question), pageThread)
            : feed.awaitNews(
                    since, Duration.ofSeconds(Math.min(Integer.parseInt(wait), LONGEST_WAIT)))
                .thenApplyAsync(news -> pageAfter(since), pageThread),
        page -> Responses.send(call, 200, Responses.JSON, page.toString().getBytes(UTF_8)));
  }

  private ObjectNode pageAfter(String cursor) {
    ObjectNode page = feed.page(cursor, speaker);
    return answers.map(ours -> ours.withKeyring(page)).orElse(page);
  }

  private static ObjectNode answer(RecallAnswers answers, String question) {
    try {
      return answers.toPeer(question);
    } catch (MalformedException e) {
      throw new CompletionException(e);
    }
  }

  private void steps(RoutingContext call) {
    KnownLog log = LogRoutes.requested(call, logs);
    long size;
    try {
      size = Text.size(PageRequest.parameter(call, "size", "0"), "size");
    } catch (MalformedException e) {
      throw new HttpRefusal(400, e.getMessage());
    }
    Responses.when(
        call,
        CompletableFuture.supplyAsync(() -> speaker.stepsFrom(log.log(), size), pageThread),
        page -> Responses.json(call, page));
  }

  private void report(RoutingContext call) {
    KnownLog log = PushRoutes.enabled(LogRoutes.requested(call, logs).origin(), logs);
    RequestBodies.read(call)
        .map(body -> CompletableFuture.runAsync(() -> hear(log, body), reportThread))
        .onComplete(
            taken -> Responses.when(call, taken, none -> call.response().setStatusCode(202).end()),
            call::fail);
  }

  private void hear(KnownLog log, byte[] body) {
    try {
      ReportedHead report = ReportedHead.parse(log.log(), body);
      if (!hearer.hear(
          log, report.head().toArray(), "a public report", report.oldSize(), report.proof())) {
        throw new HttpRefusal(
            429,
            "the head conflicts with nothing that this node holds, but it was not stored: too many"
                + " reported heads of this log are still unsettled");
      }
    } catch (MalformedException | BadSignatureException e) {
      throw new CompletionException(e);
    }
  }

  private void peers(RoutingContext call) {
    ObjectNode json = Json.object();
    ArrayNode all = json.putArray("peers");
    for (Peer peer : peers) {
      Peer.Status status = peer.status();
      all.addObject()
          .put("url", status.url().toString())
          .put("name", status.name())
          .put("lastHeard", status.lastHeard().map(Instant::toString).orElse(null))
          .put("lastError", status.lastError().orElse(null));
    }
    Responses.json(call, json);
  }

  @Override
  public void close() {
    pageThread.shutdown();
    reportThread.shutdown();
  }
}
