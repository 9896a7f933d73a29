package dev.onlooker.monitor.match;

import dev.onlooker.monitor.watch.Hit;
import java.util.Optional;

/**
 * Which matches to list, and from which end. Empty text leaves nothing out.
 *
 * @param item any of a match's items, whole and in any case
 * @param words part of its origin, ID, items, names, facts or keys, in any case
 * @param id in hex, as {@link Hit#id}
 */
public record MatchFilter(
    String origin,
    String item,
    String words,
    String id,
    Optional<Hit.Kind> kind,
    Optional<Boolean> expected,
    boolean newestFirst) {
  public static final MatchFilter ALL =
      new MatchFilter("", "", "", "", Optional.empty(), Optional.empty(), false);
}
