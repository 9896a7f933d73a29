package dev.onlooker.witness.policy;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.wire.Limits;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/** Collects a response's body, and hangs up on one that is over the limit. */
final class LimitedBody implements HttpResponse.BodySubscriber<byte[]> {
  private final HttpResponse.BodySubscriber<byte[]> whole =
      HttpResponse.BodySubscribers.ofByteArray();
  private Flow.@Nullable Subscription subscription;
  private long received;

  @Override
  public CompletionStage<byte[]> getBody() {
    return whole.getBody();
  }

  @Override
  public void onSubscribe(Flow.Subscription started) {
    subscription = started;
    whole.onSubscribe(started);
  }

  @Override
  public void onNext(List<ByteBuffer> chunks) {
    received += chunks.stream().mapToLong(ByteBuffer::remaining).sum();
    if (received <= Limits.MESSAGE_BYTES) {
      whole.onNext(chunks);
    } else {
      requireNonNull(subscription).cancel();
      whole.onError(new IOException("its answer is over the limit of 512 KiB"));
    }
  }

  @Override
  public void onError(Throwable failure) {
    whole.onError(failure);
  }

  @Override
  public void onComplete() {
    whole.onComplete();
  }
}
