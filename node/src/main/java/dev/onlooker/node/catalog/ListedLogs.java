package dev.onlooker.node.catalog;

import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.witness.crypto.PublicKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Every log that each list names or once named, as that list last gave it. No I/O. */
final class ListedLogs {
  private final Map<String, Map<String, LogConfig>> bySource = new HashMap<>();

  void put(AddedLog log) {
    bySource
        .computeIfAbsent(log.source(), source -> new LinkedHashMap<>())
        .put(log.config().origin(), log.config());
  }

  static String sourceOf(ListConfig list) {
    return list.location().toString();
  }

  /** By the origin that the list gives. */
  Map<String, LogConfig> of(ListConfig list) {
    return bySource.getOrDefault(sourceOf(list), Map.of());
  }

  /**
   * How a new version changes a list's entries. An entry keeps its keys, and one that is gone is
   * retired, unless it only pushes: the witness network asks that those be kept.
   *
   * @param admits is asked about each entry that the list has not had before
   * @param otherKey hears of each entry that comes with another key, or is not admitted
   */
  List<AddedLog> changes(
      ListConfig list, LogList version, Predicate<LogConfig> admits, Consumer<LogConfig> otherKey) {
    List<LogConfig> logs = version.logs();
    Map<String, LogConfig> before = of(list);
    var dropped = new LinkedHashMap<String, LogConfig>();
    var polledBefore = new HashMap<PublicKey, LogConfig>();
    for (LogConfig log : before.values()) {
      if (log.isPolled()) {
        dropped.put(log.origin(), log);
        LogMerge.ctKeyOf(log).ifPresent(key -> polledBefore.put(key, log));
      }
    }
    var changes = new ArrayList<LogConfig>();
    var named = new HashMap<String, LogConfig>();
    for (LogConfig log : logs) {
      LogConfig twin = named.get(log.origin());
      LogConfig known = twin == null ? before.get(log.origin()) : twin;
      boolean fits =
          known == null
              ? admits.test(log)
              : known.log().publicKeys().containsAll(log.log().publicKeys());
      if (!fits) {
        otherKey.accept(log);
      } else if (twin == null && (known == null || !version.unusable().contains(log.origin()))) {
        named.put(log.origin(), log);
        LogConfig next =
            withMove(
                log,
                known == null ? LogMerge.ctKeyOf(log).map(polledBefore::get) : Optional.of(known));
        if (!next.equals(known)) {
          changes.add(next);
        }
      }
    }
    logs.stream().map(LogConfig::origin).forEach(dropped::remove);
    version.unusable().forEach(dropped::remove);
    dropped.values().forEach(log -> changes.add(log.with(log.listing().retire())));
    String source = sourceOf(list);
    return changes.stream().map(log -> new AddedLog(source, log)).toList();
  }

  private static LogConfig withMove(LogConfig log, Optional<LogConfig> before) {
    return log.with(
        log.listing()
            .withMovedFrom(
                before.flatMap(
                    was -> was.url().equals(log.url()) ? was.listing().movedFrom() : was.url())));
  }
}
