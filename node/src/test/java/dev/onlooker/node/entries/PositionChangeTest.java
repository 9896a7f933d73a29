package dev.onlooker.node.entries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.entries.BadEntry;
import dev.onlooker.witness.wire.Bytes;
import java.time.Instant;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class PositionChangeTest {
  private static final int SIZE = 400;

  /** Two replicas commit overlapping passes, while entries go wrong and mend at random. */
  @Test
  void noEntryIsGonePastUnlessItIsProvenOrInAGapOrReported() {
    for (int seed = 0; seed < 200; seed++) {
      var random = new Random(seed);
      var position = new Position(0, 0, 0, 0, Gaps.NONE);
      var proven = new BitSet();
      var reported = new BitSet();
      for (Instant now = Instant.EPOCH; position.next() < SIZE; now = now.plusSeconds(3)) {
        List<Gap> gaps = position.gaps().all();
        Gap gap =
            gaps.isEmpty() || random.nextBoolean() ? null : gaps.get(random.nextInt(gaps.size()));
        long begin =
            gap != null ? gap.start() : Math.max(0, position.next() - random.nextInt(-2, 6));
        Optional<Gap> skipped =
            Optional.of(new Gap(begin, begin + 5, false, now))
                .filter(some -> gap == null && random.nextInt(8) == 0);
        long from = skipped.map(Gap::end).orElse(begin);
        long to = Math.min(gap == null ? Long.MAX_VALUE : gap.end(), from + random.nextInt(1, 12));
        long wrong = random.nextLong(from, to);
        List<BadEntry> bad =
            random.nextBoolean()
                ? List.of()
                : List.of(
                    new BadEntry(
                        wrong,
                        to - wrong,
                        Bytes.utf8(""),
                        Optional.empty(),
                        "",
                        random.nextBoolean()));
        var advance = new Advance(from, to, List.of(), bad, false);
        proven.set((int) from, (int) (bad.isEmpty() ? to : wrong));

        PositionChange change =
            gap != null
                ? PositionChange.ofGap(position, advance, now)
                : PositionChange.ofLane(position, Lane.NEW, skipped, advance, now);
        position = change.position();
        change
            .bad()
            .forEach(run -> reported.set((int) run.index(), (int) (run.index() + run.count())));

        var covered = (BitSet) proven.clone();
        covered.or(reported);
        position.gaps().all().stream()
            .filter(open -> !open.isReported())
            .forEach(open -> covered.set((int) open.start(), (int) open.end()));
        assertThat((long) covered.nextClearBit(0))
            .as("seed %d", seed)
            .isGreaterThanOrEqualTo(position.next());
        assertThat(position.passedOver())
            .isEqualTo(
                position.gaps().all().stream().filter(Gap::isReported).mapToLong(Gap::count).sum());
        assertThat(Gaps.decode(position.gaps().encode())).isEqualTo(position.gaps());
      }
    }
  }
}
