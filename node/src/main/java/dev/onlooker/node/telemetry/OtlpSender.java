package dev.onlooker.node.telemetry;

import dev.onlooker.monitor.fetch.Fetcher;
import io.opentelemetry.sdk.common.CompletableResultCode;
import io.opentelemetry.sdk.common.export.Compressor;
import io.opentelemetry.sdk.common.export.HttpResponse;
import io.opentelemetry.sdk.common.export.HttpSender;
import io.opentelemetry.sdk.common.export.HttpSenderConfig;
import io.opentelemetry.sdk.common.export.MessageWriter;
import io.opentelemetry.sdk.common.export.RetryPolicy;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;

/** Sends one exporter's OTLP over HTTP with Onlooker's client, and so by its rules. */
record OtlpSender(Vertx vertx, Fetcher http, HttpSenderConfig config) implements HttpSender {
  /** The statuses after which the OTLP specification has a client try again. */
  private static final Set<Integer> PASSING = Set.of(429, 502, 503, 504);

  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Answer(int status, String message, byte[] body) implements HttpResponse {
    @Override
    public int getStatusCode() {
      return status;
    }

    @Override
    public String getStatusMessage() {
      return message;
    }

    @Override
    public byte[] getResponseBody() {
      return body;
    }
  }

  @Override
  public void send(
      MessageWriter message, Consumer<HttpResponse> onAnswer, Consumer<Throwable> onFailure) {
    var headers = new HashMap<>(Map.of("Content-Type", config.getContentType()));
    config
        .getHeadersSupplier()
        .get()
        .forEach((name, all) -> headers.put(name, String.join(",", all)));
    Compressor compressor = config.getCompressor();
    if (compressor != null) {
      headers.put("Content-Encoding", compressor.getEncoding());
    }
    var body = new ByteArrayOutputStream();
    try (OutputStream out = compressor == null ? body : compressor.compress(body)) {
      message.writeMessage(out);
    } catch (IOException e) {
      onFailure.accept(e);
      return;
    }
    long deadline = System.nanoTime() + config.getTimeout().toNanos();
    post(new Fetcher.Request(config.getEndpoint()).with(headers), body.toByteArray(), 1, deadline)
        .onComplete(onAnswer::accept, onFailure::accept);
  }

  private Future<Answer> post(Fetcher.Request request, byte[] body, int attempt, long deadline) {
    return http.exchange(request, body)
        .transform(
            sent -> {
              RetryPolicy policy = config.getRetryPolicy();
              if (policy != null
                  && attempt < policy.getMaxAttempts()
                  && (sent.failed() || PASSING.contains(sent.result().statusCode()))) {
                Duration asked = sent.failed() ? Duration.ZERO : Fetcher.retryAfter(sent.result());
                Duration rest = asked.isZero() ? backoff(policy, attempt) : asked;
                if (rest.toNanos() < deadline - System.nanoTime()) {
                  return vertx
                      .timer(Math.max(1, rest.toMillis()))
                      .compose(due -> post(request, body, attempt + 1, deadline));
                }
              }
              return sent.failed()
                  ? Future.failedFuture(sent.cause())
                  : Future.succeededFuture(
                      new Answer(
                          sent.result().statusCode(),
                          sent.result().statusMessage(),
                          sent.result().body()));
            });
  }

  private static Duration backoff(RetryPolicy policy, int attempt) {
    double millis =
        Math.min(
            (double) policy.getMaxBackoff().toMillis(),
            (double) policy.getInitialBackoff().toMillis()
                * Math.pow(policy.getBackoffMultiplier(), attempt - 1));
    return Duration.ofMillis((long) (millis * ThreadLocalRandom.current().nextDouble(0.8, 1.2)));
  }

  @Override
  public CompletableResultCode shutdown() {
    return CompletableResultCode.ofSuccess();
  }
}
