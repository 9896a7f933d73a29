package dev.onlooker.witness.wire;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** What went wrong in a future. */
@Internal
public final class Failures {
  private Failures() {}

  /** The failure itself, without the wrapper that a future's later stages put around it. */
  public static Throwable unwrap(Throwable thrown) {
    return thrown instanceof CompletionException && thrown.getCause() != null
        ? thrown.getCause()
        : thrown;
  }

  /** Waits for a future, and throws its failure as itself if that is unchecked. */
  public static <T> T join(CompletableFuture<T> future) {
    try {
      return future.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }
}
