package dev.onlooker.node.cli.collect;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.policy.Transport;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Future;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Reaches witnesses with the client that reaches the log, whose own timeout ends a request. */
record FetcherTransport(Fetcher http) implements Transport {
  @Override
  public CompletableFuture<Answer> post(URI url, byte[] body, Duration timeLeft) {
    return http.exchange(new Fetcher.Request(url), body)
        .map(
            answer ->
                new Answer(
                    answer.statusCode(), Bytes.of(answer.body()), Fetcher.retryAfter(answer)))
        .recover(failure -> Future.failedFuture(new FetchException(ofTheWitness(failure))))
        .toCompletionStage()
        .toCompletableFuture();
  }

  private static String ofTheWitness(Throwable failure) {
    return String.valueOf(failure.getMessage())
        .replaceFirst("^the POST failed: Connection refused$", "it cannot be reached")
        .replaceFirst("^the POST failed:", "it cannot be reached:")
        .replaceFirst("^the POST", "it");
  }
}
