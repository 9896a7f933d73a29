package dev.onlooker.node.poll;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * A log that holds each request for its head until a test lets it through. The node polls as fast
 * as it is let, and asks again only once it has judged the last poll, so no test waits out an
 * interval.
 */
final class SteppedLog implements AutoCloseable {
  /** What the node is shown, as {@link SampleLog#fork} names it. */
  static final String VIEWER = "w";

  private static final LogServer.Fault NONE = (path, request) -> false;

  private final LogServer server = new LogServer();
  private final BlockingQueue<Runnable> arriving = new LinkedBlockingQueue<>();
  private Runnable held;
  private volatile SampleLog log;
  private volatile LogServer.Fault fault = NONE;
  private TestNode node;

  SteppedLog() {
    server.fault =
        (path, request) -> {
          if (!LogServer.isHead(path)) {
            return fault.handle(path, request);
          }
          Context loop = Vertx.currentContext();
          return arriving.add(() -> loop.runOnContext(none -> answer(path, request)));
        };
  }

  private void answer(String path, HttpServerRequest request) {
    if (!fault.handle(path, request)) {
      Optional<byte[]> head = log.answer(VIEWER, path);
      LogServer.reply(request, head.isPresent() ? 200 : 404, head.orElse(new byte[0]));
    }
  }

  /**
   * Starts or restarts a node on the log, and lets it poll once.
   *
   * @param settings more of the log's own, as in {@code grace: 10m}
   * @param otherLogs entries to follow its own
   */
  Api start(TestNode node, SampleLog log, String settings, String otherLogs) throws IOException {
    this.node = node;
    this.log = log;
    String entry = server.polled(log, VIEWER).replace("poll: 50ms", "poll: 1ms, " + settings);
    Api api = node.start("limits: { fetchTimeout: 1h }\nlogs:\n" + entry + otherLogs);
    held = nextRequest();
    poll(1);
    return api;
  }

  private Runnable nextRequest() {
    try {
      return arriving.take();
    } catch (InterruptedException timeIsUp) {
      throw new AssertionError("the node does not poll", timeIsUp);
    }
  }

  /** Lets the node make and judge this many polls, and store the alerts that they raised. */
  void poll(int count) {
    for (int i = 0; i < count; i++) {
      held.run();
      held = nextRequest();
    }
    node.database().write(sql -> true).join();
  }

  void pollUntil(BooleanSupplier condition) {
    for (int polls = 0; !condition.getAsBoolean(); polls++) {
      assertThat(polls).as("polls made in vain").isLessThan(1000);
      poll(1);
    }
  }

  /** Answers the next request, and does not expect another. */
  void pollLast() {
    held.run();
  }

  /** A first failure also tries the other types of log, and those requests look like polls. */
  void pollUntilError(String text) {
    pollUntil(() -> node.api().log(log.log()).path("lastError").asText().contains(text));
  }

  /** The path of every request so far. */
  List<String> requests() {
    return server.requests;
  }

  long proofRequests() {
    return requests().stream().filter(path -> !LogServer.isHead(path)).count();
  }

  void misbehave(LogServer.Fault how) {
    fault = how;
  }

  void showHead(Supplier<Bytes> head) {
    misbehave(
        (path, request) ->
            LogServer.isHead(path) && LogServer.reply(request, 200, head.get().toArray()));
  }

  /** As a cache would, it shows an honest head that may not be the newest. */
  void showSize(long size) {
    showHead(() -> log.sign(log.treeOf("").stateAt(size)));
  }

  void refuseAll(int status) {
    misbehave((path, request) -> LogServer.reply(request, status, new byte[0]));
  }

  void refuseProofs(int status) {
    misbehave(
        (path, request) ->
            !LogServer.isHead(path) && LogServer.reply(request, status, new byte[0]));
  }

  void mend() {
    fault = NONE;
  }

  @Override
  public void close() {
    server.close();
  }
}
