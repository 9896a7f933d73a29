package dev.onlooker.monitor.watch;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.LongConsumer;

/**
 * Narrows many patterns down to the few that a text could match, in time that depends on the text
 * alone. Each pattern is filed under one short run of characters that every match contains: the run
 * that the fewest other patterns share. ASCII's case is ignored.
 */
final class LiteralIndex<T> {
  /** A run is packed into a long, a byte for each character. */
  private static final int LONGEST_RUN = Long.BYTES;

  private static final int NONE = -1;

  private final List<T> patterns;
  private final long[] runs;

  /** A hash table whose chains are threaded through {@link #next}, by the patterns' positions. */
  private final int[] first;

  private final int[] next;
  private final List<Integer> unfiled = new ArrayList<>();
  private final boolean[] lengthsInUse = new boolean[LONGEST_RUN + 1];

  /** {@code literals} gives texts that every match of a pattern contains, which may be none. */
  LiteralIndex(List<T> patterns, Function<T, List<String>> literals) {
    this.patterns = List.copyOf(patterns);
    this.runs = new long[patterns.size()];
    this.next = new int[patterns.size()];
    this.first = new int[Integer.highestOneBit(Math.max(patterns.size(), 64)) * 8];
    Arrays.fill(first, NONE);
    int[] sharers = new int[first.length];
    for (T pattern : patterns) {
      for (String text : literals.apply(pattern)) {
        eachRun(text, runLength(text), run -> sharers[slot(run)]++);
      }
    }
    for (int i = 0; i < patterns.size(); i++) {
      file(i, literals.apply(patterns.get(i)), sharers);
    }
  }

  private void file(int pattern, List<String> texts, int[] sharers) {
    long[] cheapest = {Long.MAX_VALUE};
    for (String text : texts) {
      int length = runLength(text);
      eachRun(
          text,
          length,
          run -> {
            // A shorter run is in more texts, so it has to be rarer among the patterns.
            long cost = (long) sharers[slot(run)] << (LONGEST_RUN - length);
            if (cost <= cheapest[0]) {
              cheapest[0] = cost;
              runs[pattern] = run;
            }
          });
    }
    if (cheapest[0] == Long.MAX_VALUE) {
      unfiled.add(pattern);
      return;
    }
    // No character packs to zero, so a run's leading zeros tell its length.
    lengthsInUse[LONGEST_RUN - Long.numberOfLeadingZeros(runs[pattern]) / Byte.SIZE] = true;
    next[pattern] = first[slot(runs[pattern])];
    first[slot(runs[pattern])] = pattern;
  }

  /** Every pattern that could match, and perhaps a few more, in the order that they were given. */
  List<T> candidates(String text) {
    var found = new TreeSet<>(unfiled);
    for (int length = 1; length <= LONGEST_RUN; length++) {
      if (lengthsInUse[length]) {
        eachRun(
            text,
            length,
            run -> {
              for (int i = first[slot(run)]; i != NONE; i = next[i]) {
                if (runs[i] == run) {
                  found.add(i);
                }
              }
            });
      }
    }
    return found.stream().map(patterns::get).toList();
  }

  private static int runLength(String text) {
    return Math.min(LONGEST_RUN, text.length());
  }

  private static void eachRun(String text, int length, LongConsumer action) {
    long mask = -1L >>> (Long.SIZE - Byte.SIZE * length);
    long window = 0;
    for (int i = 0; length > 0 && i < text.length(); i++) {
      // The bit 0x20 is all that tells an ASCII letter's cases apart.
      window = window << Byte.SIZE | ((text.charAt(i) | 0x20) & 0xff);
      if (i + 1 >= length) {
        action.accept(window & mask);
      }
    }
  }

  private int slot(long run) {
    return (int) ((run * 0x9e3779b97f4a7c15L) >>> Long.numberOfLeadingZeros(first.length - 1L));
  }
}
