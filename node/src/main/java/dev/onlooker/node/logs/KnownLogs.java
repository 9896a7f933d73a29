package dev.onlooker.node.logs;

import static java.util.Objects.requireNonNull;

import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.Log;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/** Every log that the node knows now, by origin and by ID. Readers never wait for a change. */
public final class KnownLogs {
  private record Snapshot(
      Map<String, KnownLog> byOrigin, Sorted inOrder, Sorted byId, List<Log> ct) {
    static Snapshot of(Map<String, KnownLog> byOrigin) {
      return new Snapshot(
          byOrigin,
          new Sorted(byOrigin.values(), KnownLog::origin),
          new Sorted(byOrigin.values(), known -> known.log().id()),
          byOrigin.values().stream()
              .map(KnownLog::log)
              .filter(log -> log.keys().stream().anyMatch(key -> !key.signsOrigin()))
              .toList());
    }
  }

  /** Logs in the order of a key. The keys are not kept: IDs would take a fifth more memory. */
  private static final class Sorted {
    final List<KnownLog> logs;
    private final Function<KnownLog, String> keyOf;

    Sorted(Collection<KnownLog> all, Function<KnownLog, String> keyOf) {
      this.keyOf = keyOf;
      this.logs =
          all.stream()
              .map(log -> Map.entry(keyOf.apply(log), log))
              .sorted(Map.Entry.comparingByKey())
              .map(Map.Entry::getValue)
              .toList();
    }

    List<KnownLog> after(String key) {
      return logs.subList(countUpTo(key), logs.size());
    }

    Optional<KnownLog> at(String key) {
      int count = countUpTo(key);
      return count == 0
          ? Optional.empty()
          : Optional.of(logs.get(count - 1)).filter(log -> keyOf.apply(log).equals(key));
    }

    private int countUpTo(String key) {
      int from = 0;
      int to = logs.size();
      while (from < to) {
        int middle = (from + to) >>> 1;
        if (keyOf.apply(logs.get(middle)).compareTo(key) <= 0) {
          from = middle + 1;
        } else {
          to = middle;
        }
      }
      return from;
    }
  }

  private final Function<LogConfig, KnownLog> opener;
  private final Predicate<KnownLog> shown;
  private final AtomicReference<Snapshot> now;
  private final List<Consumer<List<KnownLog>>> listeners;

  public KnownLogs(Function<LogConfig, KnownLog> opener) {
    this(
        opener,
        log -> true,
        new AtomicReference<>(Snapshot.of(Map.of())),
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
    var next = new HashMap<String, KnownLog>();
    var added = new ArrayList<KnownLog>();
    for (LogConfig config : configs) {
      KnownLog known = now().byOrigin.get(config.origin());
      if (known == null || !known.config().equals(config)) {
        known = opener.apply(config);
        added.add(known);
      }
      next.put(known.origin(), known);
    }
    now.set(Snapshot.of(next));
    listeners.forEach(listener -> listener.accept(added));
  }

  /** Tells the listener of every log now, and then of those that each change adds or alters. */
  public synchronized void follow(Consumer<List<KnownLog>> listener) {
    listeners.add(listener);
    listener.accept(now().inOrder.logs);
  }

  /** Empty also for a log that is disabled. */
  public Optional<KnownLog> withOrigin(String origin) {
    return Optional.ofNullable(now().byOrigin.get(origin))
        .filter(shown)
        .filter(log -> !log.config().disabled());
  }

  /** A log that is removed, disabled or changed is another object, or none. */
  public boolean isCurrent(KnownLog log) {
    return withOrigin(log.origin()).equals(Optional.of(log));
  }

  /** A head that bears an unknown origin, as the head of the known CT log whose key it claims. */
  public Optional<CtAliases.Renamed> byCtKey(byte[] signed) {
    List<Log> ct = now().ct;
    return ct.isEmpty()
        ? Optional.empty()
        : CtAliases.find(signed, ct).filter(head -> withOrigin(head.log().origin()).isPresent());
  }

  /** Finds disabled logs too. */
  public Optional<KnownLog> withId(String id) {
    return now().byId.at(id).filter(shown);
  }

  /** Up to {@code limit} logs, in order, whose origins come after the one given. */
  public List<KnownLog> after(String origin, int limit) {
    var page = new ArrayList<KnownLog>();
    Iterator<KnownLog> rest = now().inOrder.after(origin).iterator();
    while (rest.hasNext() && page.size() < limit) {
      Optional.of(rest.next()).filter(shown).ifPresent(page::add);
    }
    return page;
  }

  public int size() {
    return now().byOrigin.size();
  }

  boolean shows(KnownLog log) {
    return shown.test(log);
  }
}
