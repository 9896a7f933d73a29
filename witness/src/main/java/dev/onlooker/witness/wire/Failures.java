package dev.onlooker.witness.wire;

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
}
