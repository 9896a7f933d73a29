package dev.onlooker.node.http;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A queue in lanes, which take turns. A lane may have lanes of its own. Not safe for use by several
 * threads.
 */
final class FairQueue<T> {
  private record Item<T>(T value, int weight) {}

  /** The lane whose turn is next comes first. None is empty. */
  private final Map<Object, FairQueue<T>> lanes = new LinkedHashMap<>();

  private final Deque<Item<T>> items = new ArrayDeque<>(1);
  private int weight;

  int weight() {
    return weight;
  }

  /** {@code path} names a lane, then a lane in that, and so on. All paths have one length. */
  void add(List<?> path, T value, int itsWeight) {
    weight += itsWeight;
    if (path.isEmpty()) {
      items.add(new Item<>(value, itsWeight));
    } else {
      lanes
          .computeIfAbsent(path.get(0), name -> new FairQueue<>())
          .add(path.subList(1, path.size()), value, itsWeight);
    }
  }

  /** Takes the oldest item of the lane whose turn it is. */
  T next() {
    return takeNext().value;
  }

  /** Takes the newest item of the heaviest lane. */
  T shed() {
    return takeHeaviest().value;
  }

  private Item<T> takeNext() {
    if (lanes.isEmpty()) {
      return taken(items.removeFirst());
    }
    Object name = lanes.keySet().iterator().next();
    FairQueue<T> lane = requireNonNull(lanes.remove(name));
    Item<T> item = lane.takeNext();
    if (lane.weight > 0) {
      lanes.put(name, lane);
    }
    return taken(item);
  }

  private Item<T> takeHeaviest() {
    Map.Entry<Object, FairQueue<T>> heaviest = null;
    for (Map.Entry<Object, FairQueue<T>> lane : lanes.entrySet()) {
      // Among equals, the last to come is the one to go.
      if (heaviest == null || lane.getValue().weight >= heaviest.getValue().weight) {
        heaviest = lane;
      }
    }
    if (heaviest == null) {
      return taken(items.removeLast());
    }
    Item<T> item = heaviest.getValue().takeHeaviest();
    if (heaviest.getValue().weight == 0) {
      lanes.remove(heaviest.getKey());
    }
    return taken(item);
  }

  private Item<T> taken(Item<T> item) {
    weight -= item.weight;
    return item;
  }
}
