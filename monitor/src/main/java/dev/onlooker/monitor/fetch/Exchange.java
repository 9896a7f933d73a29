package dev.onlooker.monitor.fetch;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpClosedException;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import io.vertx.ext.web.client.HttpResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One request and its answer, of any status. Hangs up when that is too long or too slow: Vert.x's
 * client has no size limit, and its timeouts let a server go on sending for ever.
 */
final class Exchange {
  /** More than this is not unpacked on an event loop. */
  private static final int SMALL = 1 << 20;

  /** A download may be silent for this many timeouts: a log is slow to gather a page of entries. */
  private static final int DOWNLOAD_PATIENCE = 3;

  /** What each byte of a download adds to its time, so the slowest link is 1 kB a second. */
  private static final long NANOS_PER_BYTE = 1_000_000;

  private final Vertx vertx;
  private final Connections connections;
  private final Dialer dialer;
  private final Endpoint server;
  private final RequestOptions options;
  private final byte @Nullable [] content;
  private final int limit;
  private final Promise<HttpResponse<byte[]>> answer = Promise.promise();
  private volatile Connections.@Nullable Lease current;

  /** Null unless this is a bulk download. */
  private final RequestScheduler.@Nullable Meter meter;

  private volatile long timer;
  private volatile long deadline;
  private long patience;

  Exchange(
      Vertx vertx,
      Connections connections,
      Dialer dialer,
      Endpoint server,
      RequestOptions options,
      byte @Nullable [] content,
      int limit,
      RequestScheduler.@Nullable Meter meter) {
    this.meter = meter;
    this.vertx = vertx;
    this.connections = connections;
    this.dialer = dialer;
    this.server = server;
    this.options = options;
    this.content = content;
    this.limit = limit;
  }

  /** Fails with a {@link FetchException} whose message is the rest of a sentence about it. */
  Future<HttpResponse<byte[]>> run(Duration allowed) {
    long millis = Math.max(1, allowed.toMillis()) * (meter == null ? 1 : DOWNLOAD_PATIENCE);
    patience = TimeUnit.MILLISECONDS.toNanos(millis);
    deadline = System.nanoTime() + patience;
    timer = vertx.setTimer(millis, id -> timeOut(millis));
    connect(false);
    return answer.future().andThen(done -> vertx.cancelTimer(timer));
  }

  private void timeOut(long millis) {
    long left = TimeUnit.NANOSECONDS.toMillis(deadline - System.nanoTime());
    if (meter != null && left > 0) {
      timer = vertx.setTimer(left, id -> timeOut(millis + left));
      return;
    }
    Connections.Lease lease = current;
    if (lease != null) {
      dialer.failed(lease.route());
    }
    fail("took longer than " + millis + " ms" + (lease == null ? " to connect" : ""));
    hangUp();
  }

  private void connect(boolean again) {
    Future.succeededFuture()
        .compose(none -> connections.lease(server, options, again))
        .onSuccess(lease -> send(lease, again))
        .onFailure(failure -> fail("failed: " + Fetcher.describe(failure)));
  }

  private void send(Connections.Lease lease, boolean again) {
    current = lease;
    if (answer.future().isComplete()) {
      hangUp();
      return;
    }
    HttpClientRequest call = lease.request();
    // The body begins to arrive as soon as the head has, so this must be in place before it does.
    Future<Void> whole = call.response().compose(head -> collect(head, lease));
    Future.succeededFuture()
        .compose(none -> content == null ? call.send() : call.send(Buffer.buffer(content)))
        .compose(head -> whole)
        .onFailure(failure -> lost(lease, failure, again));
  }

  /**
   * A GET can always be repeated. Anything else is repeated, as curl does, only when a kept
   * connection ends with no answer: the server closed it as idle while the request was on its way.
   */
  private void lost(Connections.Lease lease, Throwable failure, boolean again) {
    if (answer.future().isComplete()) {
      return;
    }
    hangUp();
    if (!lease.reused()) {
      dialer.failed(lease.route());
    }
    boolean wasIdle =
        lease.reused()
            && !lease.request().response().succeeded()
            && (failure instanceof HttpClosedException || failure instanceof IOException);
    if (!again && (wasIdle || options.getMethod().equals(HttpMethod.GET))) {
      connect(true);
    } else {
      fail("failed: " + Fetcher.describe(failure));
    }
  }

  private Future<Void> collect(HttpClientResponse head, Connections.Lease lease) {
    dialer.worked(lease.route());
    if (meter != null) {
      head.headers().forEach((name, value) -> count(name.length() + value.length() + 4));
    }
    var received = new BodyBuffer();
    return head.exceptionHandler(failure -> {})
        .handler(chunk -> take(head, received, chunk))
        .end()
        .transform(
            ended -> {
              // A refusal's status is worth having, even if its explanation is cut short.
              if (ended.failed() && !isRefusal(head)) {
                return Future.failedFuture(cutShort(received, ended.cause()));
              }
              unpack(head, received.getBytes());
              return Future.succeededFuture();
            });
  }

  private static Throwable cutShort(BodyBuffer received, Throwable failure) {
    return failure instanceof HttpClosedException
        ? new IOException(
            "the connection was closed after " + received.length() + " bytes of a longer body")
        : failure;
  }

  private static boolean isRefusal(HttpClientResponse head) {
    return head.statusCode() >= 300;
  }

  private void take(HttpClientResponse head, BodyBuffer received, Buffer chunk) {
    count(chunk.length());
    if (answer.future().isComplete()) {
      return;
    }
    received.add(chunk);
    if (received.length() > limit) {
      finish(head, received.getBytes());
      hangUp();
    }
  }

  private void count(int bytes) {
    if (meter == null || answer.future().isComplete()) {
      return;
    }
    long now = System.nanoTime();
    deadline = now + Math.min(patience, deadline - now + bytes * NANOS_PER_BYTE);
    if (!meter.received(bytes)) {
      fail("was put off, to save memory");
      hangUp();
    }
  }

  private void unpack(HttpClientResponse head, byte[] body) {
    String label = head.getHeader("Content-Encoding");
    if (answer.future().isComplete() || !ContentCoding.mayBePacked(body, label)) {
      finish(head, body);
      return;
    }
    Future<byte[]> unpacked;
    if (limit > SMALL && meter == null) {
      unpacked = vertx.executeBlocking(() -> ContentCoding.unpack(body, label, limit), false);
    } else {
      try {
        unpacked = Future.succeededFuture(ContentCoding.unpack(body, label, limit));
      } catch (IOException e) {
        unpacked = Future.failedFuture(e);
      }
    }
    unpacked.onComplete(
        plain -> finish(head, plain),
        failure -> {
          if (isRefusal(head)) {
            finish(head, new byte[0]);
          } else if (meter != null) {
            finish(head, body);
          } else {
            fail("returned damaged gzip: " + Fetcher.describe(failure));
          }
        });
  }

  private void finish(HttpClientResponse head, byte[] body) {
    if (body.length <= limit) {
      answer.tryComplete(new WholeResponse(head, body));
    } else if (isRefusal(head)) {
      answer.tryComplete(new WholeResponse(head, Arrays.copyOf(body, limit)));
    } else {
      answer.tryFail(
          FetchException.tooLarge("returned more than the limit of " + limit / 1024 + " KiB"));
    }
  }

  private void fail(String why) {
    answer.tryFail(new FetchException(why));
  }

  private void hangUp() {
    Connections.Lease lease = current;
    if (lease != null) {
      lease.request().reset();
    }
  }
}
