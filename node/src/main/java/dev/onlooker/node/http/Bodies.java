package dev.onlooker.node.http;

import dev.onlooker.witness.wire.Limits;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Reads a request's body as bytes, whatever its content type claims, within limits. */
final class Bodies {
  private static final Duration DEADLINE = Duration.ofSeconds(30);

  private Bodies() {}

  static Future<byte[]> read(RoutingContext call) {
    HttpServerRequest request = call.request();
    Promise<byte[]> whole = Promise.promise();
    Buffer body = Buffer.buffer();
    // A refused body is read and dropped until the deadline. Closing at once would reset the
    // connection under a client that is still sending, and it would never see the status.
    long deadline =
        call.vertx()
            .setTimer(
                DEADLINE.toMillis(),
                id -> {
                  whole.tryFail(new Refusal(408, "the body took too long to arrive"));
                  request.connection().close();
                });
    request
        .handler(
            chunk -> {
              if (body.length() + chunk.length() > Limits.MESSAGE_BYTES) {
                whole.tryFail(tooLarge());
              } else if (!whole.future().isComplete()) {
                body.appendBuffer(chunk);
              }
            })
        .exceptionHandler(
            failure -> {
              call.vertx().cancelTimer(deadline);
              whole.tryFail(new Refusal(400, "the body was cut short"));
            })
        .endHandler(
            end -> {
              call.vertx().cancelTimer(deadline);
              whole.tryComplete(body.getBytes());
            });
    if (declaresTooMuch(request.getHeader(HttpHeaders.CONTENT_LENGTH))) {
      whole.tryFail(tooLarge());
    } else if ("100-continue".equalsIgnoreCase(request.getHeader(HttpHeaders.EXPECT))) {
      call.response().writeContinue();
    }
    return whole.future();
  }

  private static boolean declaresTooMuch(@Nullable String length) {
    return length != null
        && length.length() > 5
        && length.matches("[0-9]{1,18}")
        && Long.parseLong(length) > Limits.MESSAGE_BYTES;
  }

  private static Refusal tooLarge() {
    return new Refusal(413, "the body is over the limit of 512 KiB");
  }
}
