package dev.onlooker.node.http;

import dev.onlooker.witness.wire.Limits;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads a request's body as bytes, whatever its content type claims, within limits. */
final class RequestBodies {
  /** What one event loop may hold of bodies that are still arriving. */
  private static final int MAX_HELD = 16 << 20;

  private static final int OVERHEAD = 4096;
  private static final int HTTP2_CANCEL = 8;
  private static final ThreadLocal<RequestBodies> ON_THIS_LOOP =
      ThreadLocal.withInitial(RequestBodies::new);

  /** Oldest, and so slowest, first. */
  private final Set<Arriving> arriving = new LinkedHashSet<>();

  private int held;

  private RequestBodies() {}

  static Future<byte[]> read(RoutingContext call) {
    return ON_THIS_LOOP.get().new Arriving(call).begin();
  }

  /** Ends this event loop's bodies that have been arriving for too long. */
  static void endOlderThan(Duration allowed) {
    long now = System.nanoTime();
    ON_THIS_LOOP.get().arriving.stream()
        .takeWhile(body -> now - body.since > allowed.toNanos())
        .toList()
        .forEach(body -> body.cutOff(new HttpRefusal(408, "the body took too long to arrive")));
  }

  private final class Arriving {
    private final RoutingContext call;
    private final Promise<byte[]> whole = Promise.promise();
    private final long since = System.nanoTime();
    private Buffer body = Buffer.buffer();

    Arriving(RoutingContext call) {
      this.call = call;
    }

    Future<byte[]> begin() {
      HttpServerRequest request = call.request();
      arriving.add(this);
      request
          .handler(this::take)
          .exceptionHandler(
              failure -> {
                release();
                whole.tryFail(new HttpRefusal(400, "the body was cut short"));
              })
          .endHandler(end -> whole.tryComplete(release().getBytes()));
      if (declaresTooMuch(request.getHeader(HttpHeaders.CONTENT_LENGTH))) {
        whole.tryFail(tooLarge());
      } else if ("100-continue".equalsIgnoreCase(request.getHeader(HttpHeaders.EXPECT))) {
        call.response().writeContinue();
      }
      hold(OVERHEAD);
      return whole.future();
    }

    /**
     * A refused body is read and dropped until the deadline. Closing at once would reset the
     * connection under a client that is still sending, and it would never see the status.
     */
    private void take(Buffer chunk) {
      if (body.length() + chunk.length() > Limits.MESSAGE_BYTES) {
        whole.tryFail(tooLarge());
      } else if (!whole.future().isComplete()) {
        body.appendBuffer(chunk);
        hold(chunk.length());
      }
    }

    private void hold(int bytes) {
      held += bytes;
      while (held > MAX_HELD) {
        arriving
            .iterator()
            .next()
            .cutOff(
                new HttpRefusal(429, "too many bodies are arriving at once; try again shortly"));
      }
    }

    private Buffer release() {
      Buffer taken = body;
      if (arriving.remove(this)) {
        held -= OVERHEAD + taken.length();
        body = Buffer.buffer(0);
      }
      return taken;
    }

    private void cutOff(HttpRefusal why) {
      release();
      whole.tryFail(why);
      // One HTTP/2 connection may carry everyone's requests, as a bastion's does.
      if (call.request().version() == HttpVersion.HTTP_2) {
        call.response().reset(HTTP2_CANCEL);
      } else {
        call.request().connection().close();
      }
    }
  }

  private static boolean declaresTooMuch(@Nullable String length) {
    return length != null
        && length.length() > 5
        && length.matches("[0-9]{1,18}")
        && Long.parseLong(length) > Limits.MESSAGE_BYTES;
  }

  private static HttpRefusal tooLarge() {
    return new HttpRefusal(413, "the body is over the limit of 512 KiB");
  }
}
