package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Text;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** Guesses which word was meant. */
final class SpellingSuggestion {
  private SpellingSuggestion() {}

  static String nearest(String typed, List<String> known) {
    String word = Text.clip(typed, 40).toLowerCase(Locale.ROOT);
    return Collections.min(
        known, Comparator.comparingInt(name -> distance(word, name.toLowerCase(Locale.ROOT))));
  }

  /** The letters that must be added or removed to make one word the other. */
  private static int distance(String a, String b) {
    int[][] common = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i < a.length(); i++) {
      for (int j = 0; j < b.length(); j++) {
        common[i + 1][j + 1] =
            a.charAt(i) == b.charAt(j)
                ? common[i][j] + 1
                : Math.max(common[i][j + 1], common[i + 1][j]);
      }
    }
    return a.length() + b.length() - 2 * common[a.length()][b.length()];
  }
}
