package dev.onlooker.monitor.trail;

import dev.onlooker.witness.wire.Internal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * The ways of reading a format that its text leaves open. Any will do, if a whole trail keeps to
 * it.
 */
@Internal
public final class Readings<T> {
  private final List<T> possible;

  /** The likeliest comes first. */
  public Readings(List<T> all) {
    possible = new ArrayList<>(all);
  }

  /** Rules out the readings by which a record does not give what it claims. */
  public void require(String rule, Object claimed, Function<T, Object> compute) {
    List<Object> results = possible.stream().map(compute).toList();
    if (!results.contains(claimed)) {
      throw Broken.mismatch(rule, results.get(0), claimed);
    }
    for (int i = results.size() - 1; i >= 0; i--) {
      if (!results.get(i).equals(claimed)) {
        possible.remove(i);
      }
    }
  }

  public List<T> possible() {
    return List.copyOf(possible);
  }
}
