package dev.onlooker.monitor.fetch;

import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.streams.WriteStream;
import io.vertx.ext.web.codec.BodyCodec;
import io.vertx.ext.web.codec.spi.BodyStream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Collects one response, and hangs up when it is too long or too slow. The web client has no size
 * limit, and its timeouts let a server go on sending for ever.
 */
final class BoundedBody implements BodyCodec<byte[]>, BodyStream<byte[]> {
  private final Buffer received = Buffer.buffer();
  private final int limit;
  private final Consumer<String> onAbort;
  private volatile @Nullable HttpClientRequest request;
  private volatile boolean aborted;

  /** {@code onAbort} is told why. */
  BoundedBody(int limit, Consumer<String> onAbort) {
    this.limit = limit;
    this.onAbort = onAbort;
  }

  void attach(HttpClientRequest request) {
    this.request = request;
    if (aborted) {
      request.reset();
    }
  }

  void abort(String why) {
    aborted = true;
    onAbort.accept(why);
    HttpClientRequest open = request;
    if (open != null) {
      open.reset();
    }
  }

  @Override
  public Future<Void> write(Buffer chunk) {
    if (aborted) {
      return Future.succeededFuture();
    }
    if (received.length() + chunk.length() > limit) {
      abort("returned more than the limit of " + limit / 1024 + " KiB");
    } else {
      received.appendBuffer(chunk);
    }
    return Future.succeededFuture();
  }

  @Override
  public Future<byte[]> result() {
    return Future.succeededFuture(received.getBytes());
  }

  @Override
  public BodyStream<byte[]> stream() {
    return this;
  }

  @Override
  public Future<Void> end() {
    return Future.succeededFuture();
  }

  @Override
  public void handle(Throwable failure) {
    // The web client fails the request's own future too.
  }

  @Override
  public boolean writeQueueFull() {
    return false;
  }

  @Override
  public WriteStream<Buffer> exceptionHandler(@Nullable Handler<Throwable> handler) {
    return this;
  }

  @Override
  public WriteStream<Buffer> setWriteQueueMaxSize(int size) {
    return this;
  }

  @Override
  public WriteStream<Buffer> drainHandler(@Nullable Handler<Void> handler) {
    return this;
  }
}
