package dev.onlooker.witness.policy;

import dev.onlooker.witness.wire.Bytes;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The JDK's client, for a program that has this module alone. */
record JdkTransport(HttpClient http) implements Transport {
  @Override
  public CompletableFuture<Answer> post(URI url, byte[] body, Duration timeLeft) {
    CompletableFuture<HttpResponse<byte[]>> sent =
        http.sendAsync(
            HttpRequest.newBuilder(url).POST(HttpRequest.BodyPublishers.ofByteArray(body)).build(),
            info -> new LimitedBody());
    // The client's own timeout stops at the headers. Cancelling also ends a body that drips.
    return sent.copy()
        .orTimeout(timeLeft.toNanos(), TimeUnit.NANOSECONDS)
        .whenComplete((answer, failure) -> sent.cancel(true))
        .thenApply(
            answer -> new Answer(answer.statusCode(), Bytes.of(answer.body()), retryAfter(answer)));
  }

  private static Duration retryAfter(HttpResponse<?> answer) {
    return answer
        .headers()
        .firstValue("Retry-After")
        .filter(seconds -> seconds.matches("[0-9]{1,6}"))
        .map(seconds -> Duration.ofSeconds(Long.parseLong(seconds)))
        .orElse(Duration.ZERO);
  }
}
