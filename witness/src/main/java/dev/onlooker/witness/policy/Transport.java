package dev.onlooker.witness.policy;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** The HTTP client with which a {@link Collector} reaches witnesses. */
@Internal
public interface Transport {
  /**
   * What a witness answered, with any status.
   *
   * @param retryAfter zero if it did not say
   */
  record Answer(int status, Bytes body, Duration retryAfter) {}

  /** Must bound the answer in size, and hang up on one that takes too long. */
  CompletableFuture<Answer> post(URI url, byte[] body, Duration timeLeft);
}
