package dev.onlooker.witness.store;

import dev.onlooker.witness.merkle.Prefixes;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Hands on a log's entries in order, without those whose signed bytes were dropped. Each one's
 * proof then leads from the last that was handed on.
 */
final class HistoryChain {
  private final Consumer<History.Entry> reader;
  private Optional<Prefixes> skipped = Optional.empty();

  HistoryChain(Consumer<History.Entry> reader) {
    this.reader = reader;
  }

  /** {@code row} is the same entry as it is stored, if the store knows where its proof starts. */
  void take(History.Entry entry, Optional<StepRow> row) {
    boolean whole = entry.published().length() > 0;
    if (whole && skipped.isEmpty()) {
      reader.accept(entry);
      return;
    }
    Optional<Prefixes> step = row.flatMap(StepRow::prefixes);
    Optional<Prefixes> joined =
        skipped.flatMap(before -> step.flatMap(before::then)).or(() -> step);
    skipped = whole ? Optional.empty() : joined;
    if (whole) {
      reader.accept(
          new History.Entry(
              entry.place(),
              entry.cosignedAt(),
              entry.published(),
              joined.map(Prefixes::proof).orElse(entry.proof())));
    }
  }
}
