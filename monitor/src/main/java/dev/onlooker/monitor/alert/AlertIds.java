package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fork.Equivocation;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;

/**
 * Gives alerts their IDs. The same two heads give the same ID on every node, so a pager can merge
 * their alerts. That is the first of each list. The second is what 0.1 may have stored for two
 * heads of one size.
 */
final class AlertIds {
  private AlertIds() {}

  /** For an alert that has no evidence. */
  static String random() {
    return from(UUID.randomUUID().toString());
  }

  static List<String> of(Evidence fork) {
    return of(fork.log().origin(), headsOf(fork));
  }

  static List<String> of(String origin, List<TreeState> two) {
    return accusing("", origin, two);
  }

  static List<String> of(Equivocation proof) {
    Evidence fork = proof.fork();
    return accusing(proof.witness().publicKey() + "\n", fork.log().origin(), headsOf(fork));
  }

  private static List<TreeState> headsOf(Evidence fork) {
    return List.of(fork.smaller().head().state(), fork.larger().head().state());
  }

  private static List<String> accusing(String accused, String origin, List<TreeState> two) {
    List<String> heads =
        two.stream()
            .sorted(Comparator.comparingLong(TreeState::size).thenComparing(it -> it.root().hex()))
            .map(head -> origin + " at size " + head.size() + " with root " + head.root())
            .toList();
    return List.of(
        from(accused + heads.get(0) + "\n" + heads.get(1)),
        from(accused + heads.get(1) + "\n" + heads.get(0)));
  }

  private static String from(String seed) {
    return Hash.sha256(seed.getBytes(UTF_8)).hex().substring(0, 24);
  }
}
