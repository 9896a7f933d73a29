package dev.onlooker.monitor.fork;

import dev.onlooker.witness.wire.Internal;
import java.util.List;

/** The held steps that gossip passes on, in the order in which they came to be worth it. */
@Internal
public final class StepsToRelay {
  /** A step to pass on, and how it came here. {@code witness} is as in {@link IncomingStep}. */
  public record Entry(long id, String origin, Step step, String channel, String witness) {}

  /** Some steps to pass on, where to go on from, and whether there may be more. */
  public record Page(List<Entry> steps, long last, boolean more) {}

  private final StepStore store;

  StepsToRelay(StepStore store) {
    this.store = store;
  }

  /** Start from 0, and go on from each page's {@code last}. Blocks. */
  public Page after(long last, int most) {
    List<StepStore.Row> rows = store.after(last, most);
    return new Page(
        rows.stream()
            .filter(row -> row.held().told())
            .filter(row -> row.held().lane().ofWitness() || !row.held().isProven())
            .map(row -> entryOf(row.origin(), row.held()))
            .toList(),
        rows.isEmpty() ? last : rows.get(rows.size() - 1).held().id(),
        rows.size() == most);
  }

  private static Entry entryOf(String origin, HeldStep held) {
    return new Entry(held.id(), origin, held.step(), held.lane().channel(), held.lane().witness());
  }
}
