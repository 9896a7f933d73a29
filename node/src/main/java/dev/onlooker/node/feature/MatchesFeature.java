package dev.onlooker.node.feature;

import dev.onlooker.monitor.match.Matches;

/** Keeps the entries that matched the watch list, and serves them to the operator. */
public final class MatchesFeature implements Feature {
  private final Matches matches = new Matches();

  public MatchesFeature(Environment env, StoreFeature store) {}

  public Matches matches() {
    return matches;
  }
}
