package dev.onlooker.node.catalog;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.Entries;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.Listing;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.node.config.Monitoring;
import dev.onlooker.node.config.OriginKeys;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.PublicKey;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Merges the configuration file, the operator's commands and the log lists into the set of logs to
 * witness. The file comes first, then the operator, then the lists. A list can add, move or retire
 * a log, but never replace a known log's key or enable it. No I/O.
 */
public final class Roster {
  private final Map<String, LogConfig> byOperator = new LinkedHashMap<>();
  private final ListedLogs listed = new ListedLogs();
  private final Set<String> disabled = new HashSet<>();

  /** The origins under which CT logs were cosigned before their lists moved them. */
  private final Map<PublicKey, String> firstOrigins = new HashMap<>();

  private Config config;

  public Roster(Config config) {
    this.config = config;
  }

  void reconfigure(Config next) {
    config = next;
  }

  void put(List<AddedLog> logs) {
    for (AddedLog log : logs) {
      if (log.isByOperator()) {
        byOperator.put(log.config().origin(), log.config());
      } else {
        listed.put(log);
      }
    }
  }

  void setDisabled(List<String> origins) {
    disabled.clear();
    disabled.addAll(origins);
  }

  /**
   * Has a list's CT log go by the origin that the store knows it under. Says whether that is news.
   */
  boolean keepOrigin(LogConfig log, String origin) {
    return LogMerge.ctKeyOf(log)
        .filter(key -> !origin.equals(firstOrigins.put(key, origin)))
        .isPresent();
  }

  boolean hasLogsFrom(ListConfig list) {
    return !listed.of(list).isEmpty();
  }

  /**
   * The copy of a log that is already held, if there is one: a long list must not be held twice.
   */
  LogConfig shared(ListConfig list, LogConfig log) {
    LogConfig known = listed.of(list).get(log.origin());
    return known != null && known.equals(log) ? known : log;
  }

  Optional<LogConfig> inFile(String origin) {
    return config.logs().stream().filter(log -> log.origin().equals(origin)).findAny();
  }

  /** Why a log's keys rule it out, given the logs that are known. */
  Optional<String> clash(Log log) {
    var keys = new OriginKeys();
    active(note -> {}).forEach(known -> keys.claim(known.log()));
    return keys.claim(log);
  }

  /** Takes in a list, for a check that stores nothing. */
  public void take(ListConfig list, List<LogConfig> logs, Consumer<String> notes) {
    put(changes(list, new LogList(logs, List.of()), notes, notes));
  }

  /**
   * What a new version of a list adds, moves, finishes or retires.
   *
   * @param notes hears of each entry that the operator's own overrides
   * @param refusals hears of each entry that is ignored although the operator has not said so
   */
  List<AddedLog> changes(
      ListConfig list, LogList version, Consumer<String> notes, Consumer<String> refusals) {
    var objections = new ListObjections(list, own(), disabled);
    version.logs().forEach(entry -> objections.overridden(entry).ifPresent(notes));
    version.unusable().stream()
        .flatMap(origin -> Stream.ofNullable(listed.of(list).get(origin)))
        .filter(LogConfig::isPolled)
        .forEach(known -> objections.unusable(known.origin()).ifPresent(refusals));
    return listed.changes(
        list,
        version,
        this::fitsOtherLists,
        entry -> objections.otherKey(entry).ifPresent(refusals));
  }

  private boolean fitsOtherLists(LogConfig entry) {
    return config.logLists().stream()
        .map(list -> listed.of(list).get(entry.origin()))
        .allMatch(known -> known == null || LogMerge.isSameLog(known, entry));
  }

  /** The logs to witness now. {@code notes} hears of any that another rules out. */
  public Collection<LogConfig> active(Consumer<String> notes) {
    Map<String, List<LogConfig>> entries = entriesByOrigin(notes);
    var merged = new ArrayList<LogConfig>();
    for (LogConfig log : own().values()) {
      merged.add(
          withFacts(log, Objects.requireNonNullElse(entries.remove(log.origin()), List.of())));
    }
    entries.forEach((origin, said) -> merged.add(LogMerge.merge(origin, said)));

    var active = new ArrayList<LogConfig>();
    var keys = new OriginKeys();
    Map<String, Monitoring> entriesByLists = entriesByLists();
    for (LogConfig log : merged) {
      keys.claim(log.log())
          .ifPresentOrElse(
              why -> notes.accept(log.origin() + " is left out: " + why),
              () ->
                  active.add(
                      (disabled.contains(log.origin()) ? log.disable() : log)
                          .withDefaults(
                              entriesByLists.getOrDefault(log.origin(), config.monitoring()))
                          .withDefaults(config.monitoring())));
    }
    return active;
  }

  /** Of the lists that name a log, the one that reads the most of its entries decides. */
  private Map<String, Monitoring> entriesByLists() {
    if (config.logLists().stream().allMatch(list -> list.entries().isEmpty())) {
      return Map.of();
    }
    Map<PublicKey, String> ctOrigins = ctOrigins();
    Entries usual = config.monitoring().entries().orElse(Entries.OFF);
    var most = new HashMap<String, Monitoring>();
    for (ListConfig list : config.logLists()) {
      Monitoring reads = Monitoring.of(list.entries().orElse(usual));
      for (LogConfig entry : listed.of(list).values()) {
        if (entry.url().isPresent()) {
          most.merge(
              LogMerge.ctKeyOf(entry).map(ctOrigins::get).orElse(entry.origin()),
              reads,
              BinaryOperator.maxBy(Comparator.comparing(said -> said.entries().orElseThrow())));
        }
      }
    }
    return most;
  }

  private Map<String, LogConfig> own() {
    var own = new LinkedHashMap<String, LogConfig>();
    Stream.concat(config.logs().stream(), byOperator.values().stream())
        .forEach(log -> own.putIfAbsent(log.origin(), log));
    return own;
  }

  /** Lists can tell that an operator's own log has finished, but only the operator retires it. */
  private static LogConfig withFacts(LogConfig own, List<LogConfig> entries) {
    Listing facts =
        LogMerge.lifeOf(
            entries.stream()
                .filter(entry -> own.log().publicKeys().containsAll(entry.log().publicKeys()))
                .toList());
    return facts.isRetired() ? own.with(facts.revive()) : own.with(facts);
  }

  private Map<String, List<LogConfig>> entriesByOrigin(Consumer<String> notes) {
    Map<PublicKey, String> ctOrigins = ctOrigins();
    Map<String, String> aliases = aliases(ctOrigins);
    var byOrigin = new LinkedHashMap<String, List<LogConfig>>();
    for (ListConfig list : config.logLists()) {
      for (LogConfig entry : listed.of(list).values()) {
        String origin = LogMerge.ctKeyOf(entry).map(ctOrigins::get).orElse(entry.origin());
        List<LogConfig> others = byOrigin.getOrDefault(origin, List.of());
        LogConfig timed = entry.url().isPresent() ? entry.polledEvery(list.poll()) : entry;
        if (aliases.containsKey(origin)) {
          notes.accept(aliasRefusal(entry, aliases));
        } else if (others.isEmpty()) {
          byOrigin.put(origin, List.of(timed));
        } else if (others.stream().allMatch(other -> LogMerge.isSameLog(other, entry))) {
          byOrigin.put(origin, Stream.concat(others.stream(), Stream.of(timed)).toList());
        } else {
          notes.accept(ListObjections.ignoredKey(list, origin));
        }
      }
    }
    return byOrigin;
  }

  /**
   * Why each entry that goes by a CT log's second origin is left out, unless the operator has dealt
   * with it.
   */
  List<String> refusedAliases() {
    Map<String, String> aliases = aliases(ctOrigins());
    Map<String, LogConfig> own = own();
    return entries()
        .filter(entry -> aliases.containsKey(entry.origin()) && LogMerge.ctKeyOf(entry).isEmpty())
        .filter(
            entry ->
                !own.containsKey(entry.origin()) && !disabled.contains(aliases.get(entry.origin())))
        .map(entry -> aliasRefusal(entry, aliases))
        .toList();
  }

  private static String aliasRefusal(LogConfig entry, Map<String, String> aliases) {
    return entry.origin()
        + " is left out: it is the CT log "
        + aliases.get(entry.origin())
        + " under another origin, which would start its history afresh";
  }

  /** For each other origin that a list gives a CT log, the one that it goes by. */
  private Map<String, String> aliases(Map<PublicKey, String> ctOrigins) {
    var aliases = new HashMap<String, String>();
    entries()
        .forEach(
            entry ->
                LogMerge.ctKeyOf(entry)
                    .map(ctOrigins::get)
                    .ifPresent(origin -> aliases.put(entry.origin(), origin)));
    aliases.keySet().removeAll(new HashSet<>(ctOrigins.values()));
    return aliases;
  }

  private Stream<LogConfig> entries() {
    return config.logLists().stream().flatMap(list -> listed.of(list).values().stream());
  }

  /**
   * The one origin of each listed CT key. A log that moves keeps the origin that its history is
   * under, or that the operator disabled it by; any other takes the one that it has now.
   */
  private Map<PublicKey, String> ctOrigins() {
    var byKey = new HashMap<PublicKey, List<LogConfig>>();
    entries()
        .forEach(
            entry ->
                LogMerge.ctKeyOf(entry)
                    .ifPresent(
                        key -> byKey.computeIfAbsent(key, none -> new ArrayList<>()).add(entry)));
    var origins = new HashMap<PublicKey, String>();
    byKey.forEach(
        (key, entries) ->
            origins.put(
                key,
                Optional.ofNullable(firstOrigins.get(key))
                    .or(
                        () ->
                            entries.stream()
                                .map(LogConfig::origin)
                                .filter(disabled::contains)
                                .findFirst())
                    .orElseGet(() -> LogMerge.lead(entries).origin())));
    return origins;
  }
}
