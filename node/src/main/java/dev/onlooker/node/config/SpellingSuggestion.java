package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Guesses which word was meant, and makes no guess when none is close. */
@Internal
public final class SpellingSuggestion {
  private static final int LETTERS_PER_SLIP = 3;
  private static final int SHORTEST_PART = 3;

  private SpellingSuggestion() {}

  /** The word that is a few slips away or, failing that, one that was cut short or run on. */
  public static Optional<String> meant(String typed, Collection<String> known) {
    String word = letters(Text.clip(typed, 200));
    Comparator<String> byDistance = Comparator.comparingInt(name -> distance(word, letters(name)));
    return known.stream()
        .filter(name -> !word.isEmpty() && isClose(word, letters(name)))
        .min(byDistance)
        .or(() -> known.stream().filter(name -> sharesStart(word, letters(name))).min(byDistance));
  }

  /** A word without its case, and without the marks and spaces between its parts. */
  static String letters(String word) {
    return Normalizer.normalize(word, Normalizer.Form.NFKC)
        .toLowerCase(Locale.ROOT)
        .replaceAll("[\\p{Pd}\\p{Z}\\p{Cf}_]", "");
  }

  private static boolean isClose(String word, String name) {
    int shorter = Math.min(word.length(), name.length());
    return distance(word, name)
        <= (shorter < 2 ? 0 : Math.max(1, (shorter - 1) / LETTERS_PER_SLIP));
  }

  private static boolean sharesStart(String word, String name) {
    return (word.length() >= SHORTEST_PART && name.startsWith(word))
        || (name.length() > SHORTEST_PART && word.startsWith(name));
  }

  /** The letters to add, drop, change or swap with a neighbour, to make one word the other. */
  private static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int changed = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(changed, 1 + Math.min(cost[i - 1][j], cost[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
