package dev.onlooker.monitor.trail.follow;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.format.Pass;
import dev.onlooker.monitor.trail.input.JsonRecords;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.WebSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * Follows the logs channel of an Agent Host Protocol host. Telemetry is never replayed, so what was
 * missed while there was no connection is a gap, and no tampering.
 */
final class AgentHostFollower extends Follower {
  private static final int MAX_UNSTORED = 500_000;
  private static final Duration HANDSHAKE = Duration.ofSeconds(10);

  private final Duration idle;
  private final List<Hash> unstored = new ArrayList<>();
  private Pass pass;
  private TreeState head = TreeState.EMPTY;
  private volatile Optional<Future<Void>> connection = Optional.empty();
  private volatile long lastPolled;

  AgentHostFollower(Log log, TrailSpec spec, Duration poll, Means means) {
    super(log, spec, means);
    this.idle = poll.multipliedBy(3).plus(HANDSHAKE);
    this.pass = newPass();
  }

  private Pass newPass() {
    return new Pass(Optional.of(spec.type()), spec.rules().asLive(), unstored::add);
  }

  @Override
  Future<TreeState> look(TreeState attested) {
    lastPolled = System.nanoTime();
    Future<Void> subscribed = connection.orElseGet(this::connect);
    return subscribed.transform(
        tried ->
            blocking(() -> store(attested))
                .compose(
                    state ->
                        tried.succeeded() || state.size() > attested.size()
                            ? Future.succeededFuture(state)
                            : Future.failedFuture(tried.cause())));
  }

  private synchronized TreeState store(TreeState attested) {
    if (head.size() <= attested.size()) {
      head =
          adopt(attested.size(), attested)
              .orElseThrow(
                  () ->
                      new FetchException(
                          "the store lacks the hashes of the attested head; give this trail a new"
                              + " origin"));
    }
    var leaves = new LeafRecorder(means.store(), log.origin(), head.size(), head.size());
    unstored.forEach(leaves);
    leaves.flush();
    head =
        adopt(leaves.size(), attested)
            .orElseThrow(() -> new FetchException("another replica has attested other records"));
    unstored.clear();
    caveats = pass.walk.caveats();
    return head;
  }

  private Future<Void> connect() {
    Promise<Void> subscribed = Promise.promise();
    connection = Optional.of(subscribed.future());
    means
        .http()
        .webSocket(spec.place(), spec.headers())
        .onComplete(
            socket -> converse(socket, subscribed),
            failure -> {
              connection = Optional.empty();
              subscribed.fail(failure);
            });
    return subscribed.future();
  }

  private void converse(WebSocket socket, Promise<Void> subscribed) {
    var heard = new AtomicLong(System.nanoTime());
    Consumer<String> hangUp =
        why -> {
          subscribed.tryFail(new FetchException(spec.place() + " " + why));
          socket.close();
        };
    // It also hangs up once its log is no longer polled here.
    long watchdog =
        means
            .vertx()
            .setPeriodic(
                HANDSHAKE.toMillis(),
                id -> {
                  if (!subscribed.future().isComplete()
                      || System.nanoTime() - Math.min(lastPolled, heard.get())
                          > idle.plus(HANDSHAKE).toNanos()) {
                    hangUp.accept("did not answer");
                  } else {
                    socket.writePing(Buffer.buffer());
                  }
                });
    socket
        .pongHandler(pong -> heard.set(System.nanoTime()))
        .exceptionHandler(failure -> hangUp.accept("failed: " + Fetcher.describe(failure)))
        .closeHandler(
            closed -> {
              means.vertx().cancelTimer(watchdog);
              connection = Optional.empty();
              subscribed.tryFail(new FetchException(spec.place() + " closed the connection"));
            });
    var first = new AtomicBoolean(true);
    socket.textMessageHandler(
        text -> {
          heard.set(System.nanoTime());
          socket.pause();
          blocking(
                  () ->
                      hear(
                          JsonRecords.parse(text.getBytes(UTF_8), 1),
                          first.getAndSet(false),
                          subscribed))
              .onComplete(
                  reply -> {
                    reply.ifPresent(socket::writeTextMessage);
                    socket.resume();
                  },
                  failure -> hangUp.accept("cannot be followed: " + failure.getMessage()));
        });
    ObjectNode hello =
        Json.object()
            .put("channel", "ahp-root://")
            .put("clientId", "onlooker-" + UUID.randomUUID());
    hello.putArray("protocolVersions").add("0.3.0").add("0.2.0");
    socket.writeTextMessage(request(1, "initialize", hello));
  }

  /** Returns what to say next. */
  private synchronized Optional<String> hear(
      ObjectNode message, boolean firstOfConnection, Promise<Void> subscribed) {
    if (firstOfConnection) {
      pass.walk.nextPart("", true);
    }
    if (message.has("error")) {
      throw new FetchException(
          "the host answered with error " + message.path("error").path("code").asInt());
    }
    if (message.has("result") && message.path("id").asInt() == 1) {
      String channel = message.at("/result/telemetry/logs").asText("");
      if (channel.isEmpty()) {
        throw new FetchException("the host has no logs channel");
      }
      // With no level, the host leaves out no record.
      return Optional.of(
          request(
              2, "subscribe", Json.object().put("channel", channel.replaceAll("\\{[^}]*}", ""))));
    }
    if (message.has("result")) {
      subscribed.tryComplete();
    } else if (message.path("method").asText().equals("otlp/exportLogs")
        && message.at("/params/payload/resourceLogs").isArray()) {
      take((ObjectNode) message.at("/params/payload"));
    }
    return Optional.empty();
  }

  private void take(ObjectNode batch) {
    int before = unstored.size();
    if (before > MAX_UNSTORED) {
      throw new FetchException("over " + MAX_UNSTORED + " records came between two polls");
    }
    try {
      pass.take(batch);
    } catch (Broken e) {
      unstored.subList(before, unstored.size()).clear();
      report(
          Alert.Kind.TRAIL_BROKEN,
          "The live trail is broken: " + e.getMessage() + ".",
          means.clock().instant());
      pass = newPass();
    }
  }

  private static String request(int id, String method, ObjectNode params) {
    return Json.object()
        .put("jsonrpc", "2.0")
        .put("id", id)
        .put("method", method)
        .set("params", params)
        .toString();
  }
}
