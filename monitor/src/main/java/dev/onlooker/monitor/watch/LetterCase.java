package dev.onlooker.monitor.watch;

import java.util.List;

/** Where the case of a name's letters makes no difference to whose it is. */
final class LetterCase {
  /** These serve an account or a repository under any case of its name. */
  private static final List<String> CODE_HOSTS =
      List.of("github.com/", "gitlab.com/", "bitbucket.org/", "codeberg.org/");

  private LetterCase() {}

  /** Lowers ASCII only, so that a text keeps its length and no other letter becomes a Latin one. */
  static String fold(String text) {
    char[] folded = text.toCharArray();
    for (int i = 0; i < folded.length; i++) {
      if (folded[i] >= 'A' && folded[i] <= 'Z') {
        folded[i] = (char) (folded[i] + 'a' - 'A');
      }
    }
    return new String(folded);
  }

  /** For a path with no scheme, in lower case. */
  static boolean isOnCodeHost(String folded) {
    return CODE_HOSTS.stream().anyMatch(folded::startsWith);
  }

  /** True of an e-mail address, and of a URL on a code host. */
  static boolean isIgnoredIn(String identity) {
    String folded = fold(identity);
    return folded.startsWith("https://")
        ? isOnCodeHost(folded.substring("https://".length()))
        : folded.contains("@") && !folded.contains(":");
  }
}
