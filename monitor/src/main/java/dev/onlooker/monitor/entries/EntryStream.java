package dev.onlooker.monitor.entries;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A range of one log's entries, in order. It fetches ahead, within the reader's memory. */
public interface EntryStream extends AutoCloseable {
  /**
   * The next batch, or empty after the last. Call it only once the last call has completed; that
   * batch's memory is then free for others.
   *
   * <p>It completes on one of the reader's own threads, where the caller may compute but must not
   * wait. It waits out a host's rate limit and a passing error. It fails with a {@link
   * dev.onlooker.monitor.fetch.FetchException} if the log keeps failing, or its proofs do not lead
   * to the head, and with a {@link PrunedException} if the log has dropped its oldest entries. The
   * stream is then over.
   */
  CompletableFuture<Optional<ProvenBatch>> next();

  @Override
  void close();
}
