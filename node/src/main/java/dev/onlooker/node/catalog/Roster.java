package dev.onlooker.node.catalog;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.OriginKeys;
import dev.onlooker.witness.Log;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Merges the configuration file, the operator's commands and the log lists into the set of logs to
 * witness. The file comes first, then the operator, then the lists. A list can add a log, but never
 * change a known log's keys, remove it or enable it. No I/O.
 */
public final class Roster {
  private final Map<String, AddedLog> added = new LinkedHashMap<>();
  private final Set<String> disabled = new HashSet<>();
  private Config config;

  public Roster(Config config) {
    this.config = config;
  }

  void reconfigure(Config next) {
    config = next;
  }

  void put(List<AddedLog> logs) {
    logs.forEach(log -> added.put(log.config().origin(), log));
  }

  void setDisabled(List<String> origins) {
    disabled.clear();
    disabled.addAll(origins);
  }

  boolean hasLogsFrom(ListConfig list) {
    String source = list.location().toString();
    return added.values().stream().anyMatch(log -> log.source().equals(source));
  }

  /**
   * The copy of a log that is already held, if there is one: a long list must not be held twice.
   */
  LogConfig shared(LogConfig log) {
    AddedLog known = added.get(log.origin());
    return known != null && known.config().equals(log) ? known.config() : log;
  }

  Optional<LogConfig> inFile(String origin) {
    return config.logs().stream().filter(log -> log.origin().equals(origin)).findAny();
  }

  /** Why a log's keys rule it out, given every log that is or was known. */
  Optional<String> clash(Log log) {
    return claimedKeys().claim(log);
  }

  /** Takes in a list, for a check that stores nothing. */
  public void take(ListConfig list, List<LogConfig> logs, Consumer<String> notes) {
    put(news(list, logs, notes));
  }

  /** What a list adds or moves. {@code notes} hears of each entry that is refused. */
  List<AddedLog> news(ListConfig list, List<LogConfig> logs, Consumer<String> notes) {
    String source = list.location().toString();
    Map<String, LogConfig> inFile =
        config.logs().stream().collect(Collectors.toMap(LogConfig::origin, log -> log));
    Map<String, ListConfig> lists = lists();
    OriginKeys keys = claimedKeys();
    var news = new LinkedHashMap<String, AddedLog>();
    for (LogConfig log : logs) {
      AddedLog known = news.getOrDefault(log.origin(), added.get(log.origin()));
      LogConfig current = inFile.getOrDefault(log.origin(), known == null ? null : known.config());
      if (current != null && !current.log().publicKeys().containsAll(log.log().publicKeys())) {
        notes.accept(list + ": it has another key for " + log.origin() + ", which is ignored");
      } else if (current == null
          || (!inFile.containsKey(log.origin())
              && known != null
              && mayMove(known, log, source, lists))) {
        keys.claim(log.log())
            .ifPresentOrElse(
                why -> notes.accept(list + ": " + log.origin() + " is left out: " + why),
                () -> news.put(log.origin(), new AddedLog(source, log)));
      }
    }
    return List.copyOf(news.values());
  }

  /** With its keys unchanged, a log follows its own list, or another once its own is gone. */
  private static boolean mayMove(
      AddedLog known, LogConfig offered, String source, Map<String, ListConfig> lists) {
    return !known.isByOperator()
        && known.config().log().equals(offered.log())
        && (known.source().equals(source)
            ? !known.config().equals(offered)
            : !lists.containsKey(known.source())
                || (known.config().url().isEmpty() && offered.url().isPresent()));
  }

  /** The logs to witness now. {@code notes} hears of any that the file has since ruled out. */
  public Collection<LogConfig> active(Consumer<String> notes) {
    var active = new LinkedHashMap<String, LogConfig>();
    var keys = new OriginKeys();
    Consumer<LogConfig> offer =
        log -> {
          if (!active.containsKey(log.origin())) {
            keys.claim(log.log())
                .ifPresentOrElse(
                    why -> notes.accept(log.origin() + " is left out: " + why),
                    () ->
                        active.put(
                            log.origin(),
                            (disabled.contains(log.origin()) ? log.disable() : log)
                                .withDefaults(config.monitoring())));
          }
        };
    config.logs().forEach(offer);
    Map<String, ListConfig> lists = lists();
    for (AddedLog log : added.values()) {
      ListConfig list = lists.get(log.source());
      if (list != null || log.isByOperator()) {
        offer.accept(list == null ? log.config() : log.config().polledEvery(list.poll()));
      }
    }
    return active.values();
  }

  private Map<String, ListConfig> lists() {
    return config.logLists().stream()
        .collect(
            Collectors.toMap(
                list -> list.location().toString(), list -> list, (first, again) -> first));
  }

  private OriginKeys claimedKeys() {
    var keys = new OriginKeys();
    config.logs().forEach(log -> keys.claim(log.log()));
    added.values().forEach(log -> keys.claim(log.config().log()));
    return keys;
  }
}
