package dev.onlooker.node.logs;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.node.config.LogConfig;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Every log that the node knows now, by origin and by ID. Readers never wait for a change. */
public final class KnownLogs {
  private record Snapshot(NavigableMap<String, KnownLog> byOrigin, Map<String, KnownLog> byId) {}

  private final Fetcher fetcher;
  private volatile Snapshot now = new Snapshot(new TreeMap<>(), Map.of());
  private final List<Consumer<List<KnownLog>>> listeners = new ArrayList<>();

  public KnownLogs(Fetcher fetcher) {
    this.fetcher = fetcher;
  }

  /** A log whose settings have not changed stays the same object, and so keeps its polls' state. */
  public synchronized void replace(Collection<LogConfig> configs) {
    var next = new Snapshot(new TreeMap<>(), new HashMap<>());
    var added = new ArrayList<KnownLog>();
    for (LogConfig config : configs) {
      KnownLog known = now.byOrigin.get(config.origin());
      if (known == null || !known.config().equals(config)) {
        known = new KnownLog(config, fetcher);
        added.add(known);
      }
      next.byOrigin.put(known.origin(), known);
      next.byId.put(known.log().id(), known);
    }
    now = next;
    listeners.forEach(listener -> listener.accept(added));
  }

  /** Tells the listener of every log now, and then of those that each change adds or alters. */
  public synchronized void follow(Consumer<List<KnownLog>> listener) {
    listeners.add(listener);
    listener.accept(List.copyOf(now.byOrigin.values()));
  }

  /** Empty also for a log that is disabled. */
  public Optional<KnownLog> withOrigin(String origin) {
    return Optional.ofNullable(now.byOrigin.get(origin)).filter(log -> !log.config().disabled());
  }

  /** Finds disabled logs too. */
  public Optional<KnownLog> withId(String id) {
    return Optional.ofNullable(now.byId.get(id));
  }

  /** Up to {@code limit} logs, in order, whose origins come after the one given. */
  public List<KnownLog> after(String origin, int limit) {
    var page = new ArrayList<KnownLog>();
    Iterator<KnownLog> rest = now.byOrigin.tailMap(origin, false).values().iterator();
    while (rest.hasNext() && page.size() < limit) {
      page.add(rest.next());
    }
    return page;
  }

  public int size() {
    return now.byId.size();
  }
}
