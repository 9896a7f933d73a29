package dev.onlooker.monitor.entries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.TreeState;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * All that a stream gave. Reading it checks that each index is given once and in order, and that
 * the inclusion proofs at each batch's ends and beside its bad entries verify.
 */
record Reading(List<Entry> entries, List<BadEntry> bad, long end, @Nullable Throwable failure) {
  static Reading of(EntryStream stream, TreeState head, long from) {
    var entries = new ArrayList<Entry>();
    var bad = new ArrayList<BadEntry>();
    long end = from;
    try (stream) {
      for (Optional<ProvenBatch> next = stream.next().join();
          next.isPresent();
          next = stream.next().join()) {
        check(next.get(), head, end);
        entries.addAll(next.get().entries());
        bad.addAll(next.get().bad());
        end = next.get().end();
      }
      return new Reading(entries, bad, end, null);
    } catch (CompletionException e) {
      return new Reading(entries, bad, end, e.getCause());
    }
  }

  private static void check(ProvenBatch batch, TreeState head, long start) {
    long[] good = batch.entries().stream().mapToLong(Entry::index).toArray();
    assertThat(batch.end()).isGreaterThan(start);
    assertThat(good).isSorted();
    assertThat(LongStream.concat(LongStream.of(good), indexes(batch.bad())).sorted().toArray())
        .isEqualTo(LongStream.range(start, batch.end()).toArray());
    for (int i = 0; i < good.length; i++) {
      if (i == 0 || i == good.length - 1 || good[i + 1] - good[i - 1] > 2) {
        Hash leaf = Hash.leaf(batch.entries().get(i).leaf());
        assertThat(Proofs.verifyInclusion(leaf, good[i], head, batch.inclusionProof(good[i])))
            .isTrue();
      }
    }
  }

  private static LongStream indexes(List<BadEntry> runs) {
    return runs.stream()
        .flatMapToLong(run -> LongStream.range(run.index(), run.index() + run.count()));
  }

  List<Long> badIndexes() {
    return indexes(bad).boxed().toList();
  }

  /** Asserts that it reached {@code to} with no failure. */
  Reading upTo(long to) {
    if (failure != null) {
      throw new AssertionError("the stream failed at " + end, failure);
    }
    assertThat(end).isEqualTo(to);
    return this;
  }
}
