package dev.onlooker.node.logs;

import dev.onlooker.monitor.source.Fetcher;
import dev.onlooker.node.config.LogConfig;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Every configured log, by origin and by ID. */
public final class KnownLogs {
  private final NavigableMap<String, KnownLog> byOrigin = new TreeMap<>();
  private final Map<String, KnownLog> byId = new HashMap<>();

  public KnownLogs(List<LogConfig> configs, Fetcher fetcher) {
    for (LogConfig config : configs) {
      var known = new KnownLog(config, fetcher);
      byOrigin.put(known.origin(), known);
      byId.put(known.log().id(), known);
    }
  }

  public Optional<KnownLog> withOrigin(String origin) {
    return Optional.ofNullable(byOrigin.get(origin));
  }

  public Optional<KnownLog> withId(String id) {
    return Optional.ofNullable(byId.get(id));
  }

  /** Up to {@code limit} logs, in order, whose origins come after the one given. */
  public List<KnownLog> after(String origin, int limit) {
    var page = new ArrayList<KnownLog>();
    for (Iterator<KnownLog> rest = byOrigin.tailMap(origin, false).values().iterator();
        rest.hasNext() && page.size() < limit; ) {
      page.add(rest.next());
    }
    return page;
  }

  public Collection<KnownLog> all() {
    return Collections.unmodifiableCollection(byOrigin.values());
  }

  public int size() {
    return byId.size();
  }
}
