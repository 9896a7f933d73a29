package dev.onlooker.node.logs;

import static java.util.Objects.requireNonNull;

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
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/** Every log that the node knows now, by origin and by ID. Readers never wait for a change. */
public final class KnownLogs {
  private record Snapshot(NavigableMap<String, KnownLog> byOrigin, Map<String, KnownLog> byId) {}

  private final Function<LogConfig, KnownLog> opener;
  private final Predicate<KnownLog> shown;
  private final AtomicReference<Snapshot> now;
  private final List<Consumer<List<KnownLog>>> listeners;

  public KnownLogs(Function<LogConfig, KnownLog> opener) {
    this(
        opener,
        log -> true,
        new AtomicReference<>(new Snapshot(new TreeMap<>(), Map.of())),
        new CopyOnWriteArrayList<>());
  }

  private KnownLogs(
      Function<LogConfig, KnownLog> opener,
      Predicate<KnownLog> shown,
      AtomicReference<Snapshot> now,
      List<Consumer<List<KnownLog>>> listeners) {
    this.opener = opener;
    this.shown = shown;
    this.now = now;
    this.listeners = listeners;
  }

  /** The same logs as they change, in which none that is private can be found. */
  public KnownLogs inPublic() {
    return new KnownLogs(opener, log -> !log.config().isPrivate(), now, listeners);
  }

  private Snapshot now() {
    return requireNonNull(now.get());
  }

  /** A log whose settings have not changed stays the same object, and so keeps its polls' state. */
  public synchronized void replace(Collection<LogConfig> configs) {
    var next = new Snapshot(new TreeMap<>(), new HashMap<>());
    var added = new ArrayList<KnownLog>();
    for (LogConfig config : configs) {
      KnownLog known = now().byOrigin.get(config.origin());
      if (known == null || !known.config().equals(config)) {
        known = opener.apply(config);
        added.add(known);
      }
      next.byOrigin.put(known.origin(), known);
      next.byId.put(known.log().id(), known);
    }
    now.set(next);
    listeners.forEach(listener -> listener.accept(added));
  }

  /** Tells the listener of every log now, and then of those that each change adds or alters. */
  public synchronized void follow(Consumer<List<KnownLog>> listener) {
    listeners.add(listener);
    listener.accept(List.copyOf(now().byOrigin.values()));
  }

  /** Empty also for a log that is disabled. */
  public Optional<KnownLog> withOrigin(String origin) {
    return Optional.ofNullable(now().byOrigin.get(origin))
        .filter(shown)
        .filter(log -> !log.config().disabled());
  }

  /** Finds disabled logs too. */
  public Optional<KnownLog> withId(String id) {
    return Optional.ofNullable(now().byId.get(id)).filter(shown);
  }

  /** Up to {@code limit} logs, in order, whose origins come after the one given. */
  public List<KnownLog> after(String origin, int limit) {
    var page = new ArrayList<KnownLog>();
    Iterator<KnownLog> rest = now().byOrigin.tailMap(origin, false).values().iterator();
    while (rest.hasNext() && page.size() < limit) {
      Optional.of(rest.next()).filter(shown).ifPresent(page::add);
    }
    return page;
  }

  public int size() {
    return now().byId.size();
  }

  boolean shows(KnownLog log) {
    return shown.test(log);
  }
}
