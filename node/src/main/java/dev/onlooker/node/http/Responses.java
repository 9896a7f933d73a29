package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.wire.Failures;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes responses. Errors are RFC 9457 problems under {@code /v1}, and plain text elsewhere. */
final class Responses {
  static final String TEXT = "text/plain; charset=utf-8";
  static final String JSON = "application/json";
  static final String CBOR = "application/cbor";

  private static final Logger LOG = LoggerFactory.getLogger(Responses.class);

  private static final long QUIET = TimeUnit.SECONDS.toNanos(10);
  private static final AtomicLong LAST_LOGGED = new AtomicLong(System.nanoTime() - QUIET);

  private Responses() {}

  static void send(RoutingContext call, int status, String type, byte[] body) {
    HttpServerResponse response = call.response();
    if (!response.closed() && !response.ended()) {
      response
          .setStatusCode(status)
          .putHeader(HttpHeaders.CONTENT_TYPE, type)
          .putHeader("X-Content-Type-Options", "nosniff")
          .end(Buffer.buffer(body));
    }
  }

  static void text(RoutingContext call, int status, String text) {
    send(call, status, TEXT, text.getBytes(UTF_8));
  }

  static void json(RoutingContext call, JsonNode json) {
    send(call, 200, JSON, Json.pretty(json).getBytes(UTF_8));
  }

  /** Answers, back on the request's event loop, once the store has. */
  static <T> void when(RoutingContext call, CompletionStage<T> ready, Consumer<T> answer) {
    Future.fromCompletionStage(ready, Vertx.currentContext())
        .map(
            value -> {
              answer.accept(value);
              return value;
            })
        .onFailure(call::fail);
  }

  /** Answers a request that failed, or that no route took. */
  static void failure(RoutingContext call) {
    HttpRefusal refusal = refusalFor(call);
    String detail = String.valueOf(refusal.getMessage());
    if (refusal.status == 429 || refusal.status == 503) {
      call.response().putHeader("Retry-After", "1");
    }
    if (String.valueOf(call.request().path()).matches("/v1(/.*)?")) {
      problem(call, problem(refusal.status, detail));
    } else {
      text(call, refusal.status, detail + "\n");
    }
  }

  static void problem(RoutingContext call, ObjectNode problem) {
    send(
        call,
        problem.path("status").asInt(),
        "application/problem+json",
        Json.pretty(problem).getBytes(UTF_8));
  }

  static ObjectNode problem(int status, String detail) {
    return Json.object()
        .put("type", "about:blank")
        .put("title", HttpResponseStatus.valueOf(status).reasonPhrase())
        .put("status", status)
        .put("detail", detail);
  }

  static HttpRefusal refusalFor(Throwable failure) {
    Throwable cause = Failures.unwrap(failure);
    if (cause instanceof HttpRefusal refusal) {
      return refusal;
    }
    if (cause instanceof MalformedException) {
      return new HttpRefusal(400, cause.getMessage());
    }
    if (cause instanceof BadSignatureException) {
      return new HttpRefusal(403, cause.getMessage());
    }
    if (cause instanceof StoreException.Busy) {
      return new HttpRefusal(429, cause.getMessage());
    }
    if (cause instanceof RejectedExecutionException) {
      return new HttpRefusal(429, "too many requests are waiting; try again shortly");
    }
    if (cause instanceof StoreException) {
      logOnceInAWhile("the store failed: " + cause.getMessage());
      return new HttpRefusal(503, "the witness's store is not working; try again later");
    }
    if (cause instanceof SigningException) {
      logOnceInAWhile("cannot sign: " + cause.getMessage());
      return new HttpRefusal(503, "the witness cannot reach its key; try again later");
    }
    LOG.error("a request failed", cause);
    return new HttpRefusal(500, "the witness failed; its log says why");
  }

  private static HttpRefusal refusalFor(RoutingContext call) {
    Throwable failure = call.failure();
    int status = call.statusCode();
    if (failure != null && (status < 400 || status >= 500)) {
      return refusalFor(failure);
    }
    return switch (status) {
      case -1, 404 -> nothingHere();
      case 405 -> new HttpRefusal(405, "this path does not take that method");
      default -> new HttpRefusal(status, "the request is malformed");
    };
  }

  static HttpRefusal nothingHere() {
    return new HttpRefusal(404, "there is nothing at this path");
  }

  /** A fault that fails every request must not fill the disk with the news. */
  private static void logOnceInAWhile(String message) {
    long now = System.nanoTime();
    long last = LAST_LOGGED.get();
    if (now - last >= QUIET && LAST_LOGGED.compareAndSet(last, now)) {
      LOG.error(message);
    }
  }
}
