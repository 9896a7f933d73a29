package dev.onlooker.monitor.fetch;

import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.ext.web.client.HttpResponse;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Collects one response, and hangs up when it is too long or too slow. Vert.x's client has no size
 * limit, and its timeouts let a server go on sending for ever.
 */
final class BoundedBody {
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

  /** Sends a request, and reads its answer. */
  Future<HttpResponse<byte[]>> read(
      HttpClientRequest call, Function<HttpClientRequest, Future<HttpClientResponse>> send) {
    request = call;
    // Its futures fail too. With no handler, Vert.x would log the cause as an error of ours.
    call.exceptionHandler(failure -> {});
    if (aborted) {
      call.reset();
      return Future.failedFuture("it was given up");
    }
    // The body begins to arrive as soon as the head has, so this must be in place before it does.
    Future<HttpResponse<byte[]>> whole = call.response().compose(this::collect);
    return send.apply(call).compose(head -> whole);
  }

  private Future<HttpResponse<byte[]>> collect(HttpClientResponse response) {
    return response
        .exceptionHandler(failure -> {})
        .handler(this::take)
        .end()
        .map(ended -> new WholeResponse(response, received));
  }

  void abort(String why) {
    aborted = true;
    onAbort.accept(why);
    HttpClientRequest open = request;
    if (open != null) {
      open.reset();
    }
  }

  private void take(Buffer chunk) {
    if (aborted) {
      return;
    }
    if (received.length() + chunk.length() > limit) {
      abort("returned more than the limit of " + limit / 1024 + " KiB");
    } else {
      received.appendBuffer(chunk);
    }
  }
}
