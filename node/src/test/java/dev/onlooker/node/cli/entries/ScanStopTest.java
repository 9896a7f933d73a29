package dev.onlooker.node.cli.entries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.monitor.entries.EntryStream;
import dev.onlooker.monitor.entries.ProvenBatch;
import dev.onlooker.monitor.entries.PrunedException;
import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.merkle.Hash;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** A scan of 0 to 1000 gets one batch, and then something else. */
class ScanStopTest {
  private final CompletableFuture<Void> stop = new CompletableFuture<>();

  private record Batch(long end, List<Entry> entries, List<BadEntry> bad) implements ProvenBatch {
    @Override
    public List<Hash> inclusionProof(long index) {
      return List.of();
    }
  }

  private Scan.Interruption after(Supplier<CompletableFuture<Optional<ProvenBatch>>> second)
      throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 1);
    var unheard = new PrintWriter(Writer.nullWriter());
    var head = log.log().open(log.sign(log.treeOf("").stateAt(1)).toArray());
    var scan =
        new Scan(
            0,
            1000,
            batch -> List.of(),
            new ScanReport(unheard, unheard, false, Optional.empty(), head));
    var stream =
        new EntryStream() {
          @Override
          public CompletableFuture<Optional<ProvenBatch>> next() {
            return scan.position() > 0
                ? second.get()
                : CompletableFuture.completedFuture(
                    Optional.of(new Batch(256, List.of(), List.of())));
          }

          @Override
          public void close() {}
        };
    return scan.read(stream, stop).orElseThrow();
  }

  @Test
  void aFailureResumesAfterTheLastBatch() throws Exception {
    assertThat(after(() -> CompletableFuture.failedFuture(new FetchException("it is down"))))
        .isEqualTo(new Scan.Interruption("Stopped: it is down", 256));
  }

  @Test
  void aPrunedLogResumesWhereItBegins() throws Exception {
    assertThat(
            after(() -> CompletableFuture.failedFuture(new PrunedException(256, 768))).resumeFrom())
        .isEqualTo(768);
  }

  @Test
  void aSignalDoesNotWaitForTheLog() throws Exception {
    Scan.Interruption interruption =
        after(
            () -> {
              stop.complete(null);
              return new CompletableFuture<>();
            });

    assertThat(interruption).isEqualTo(new Scan.Interruption("Interrupted", 256));
  }
}
