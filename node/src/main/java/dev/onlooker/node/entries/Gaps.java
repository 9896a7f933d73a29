package dev.onlooker.node.entries;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A log's gaps, in order. */
record Gaps(List<Gap> all) {
  static final Gaps NONE = new Gaps(List.of());

  private static final int MOST = 100;

  boolean isFull() {
    return all.size() >= MOST;
  }

  /** How many entries are in the gaps that are not reported. */
  long unread() {
    return all.stream().filter(gap -> !gap.isReported()).mapToLong(Gap::count).sum();
  }

  Optional<Gap> holding(long from, long to) {
    return all.stream().filter(gap -> gap.start() <= from && to <= gap.end()).findAny();
  }

  /** Neighbours of one kind become one. */
  Gaps with(Gap more) {
    var merged = new ArrayList<Gap>();
    for (Gap gap :
        Stream.concat(all.stream(), Stream.of(more))
            .sorted(Comparator.comparingLong(Gap::start))
            .toList()) {
      Gap last = merged.isEmpty() ? null : merged.get(merged.size() - 1);
      if (last != null && last.end() == gap.start() && last.isReported() == gap.isReported()) {
        Instant since = Collections.min(List.of(last.since(), gap.since()));
        merged.set(merged.size() - 1, new Gap(last.start(), gap.end(), gap.isReported(), since));
      } else {
        merged.add(gap);
      }
    }
    return new Gaps(List.copyOf(merged));
  }

  Gaps without(long from, long to) {
    return new Gaps(
        all.stream()
            .flatMap(gap -> Stream.of(gap.within(0, from), gap.within(to, Long.MAX_VALUE)))
            .flatMap(Optional::stream)
            .toList());
  }

  /** A line for each: its start, its end, "reported" or "unread", and milliseconds since 1970. */
  String encode() {
    return all.stream()
        .map(
            gap ->
                gap.start()
                    + " "
                    + gap.end()
                    + (gap.isReported() ? " reported " : " unread ")
                    + gap.since().toEpochMilli())
        .collect(Collectors.joining("\n"));
  }

  static Gaps decode(String lines) {
    return new Gaps(
        lines
            .lines()
            .map(line -> line.split(" ", -1))
            .map(
                words ->
                    new Gap(
                        Long.parseLong(words[0]),
                        Long.parseLong(words[1]),
                        words[2].equals("reported"),
                        Instant.ofEpochMilli(Long.parseLong(words[3]))))
            .toList());
  }
}
