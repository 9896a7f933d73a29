package dev.onlooker.node.config;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.watch.KeyItem;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the ways in which a watch list would stay silent although it is valid. */
@Internal
public final class WatchCoverage {
  private static final int ITEMS_NAMED = 5;

  private WatchCoverage() {}

  /** {@code complete} says whether {@code logs} has those of every list. */
  public static List<String> warnings(
      Config config, Watching watching, Collection<LogConfig> logs, boolean complete) {
    List<WatchItem> items = watching.items();
    var warnings = new ArrayList<>(watching.warnings());
    Set<EntryFormat> read = formatsOf(logs, log -> log.entries() != Entries.OFF);
    boolean mayReadMore =
        !complete
            && config.logLists().stream()
                .anyMatch(
                    list ->
                        list.entries().or(config.monitoring()::entries).orElse(Entries.OFF)
                            != Entries.OFF);
    if (!mayReadMore) {
      Set<EntryFormat> readable = formatsOf(logs, LogConfig::isPolled);
      List<WatchItem> idle =
          items.stream().filter(item -> read.stream().noneMatch(item::canMatch)).toList();
      Map<Boolean, List<WatchItem>> byHasLog =
          idle.stream()
              .collect(
                  Collectors.partitioningBy(
                      item -> !complete || readable.stream().anyMatch(item::canMatch)));
      warn(
              byHasLog.getOrDefault(true, List.of()),
              "the entries of no log that could hold it are read; set \"entries: new\" at the top"
                  + " level, on a list or on a log")
          .ifPresent(warnings::add);
      warn(
              byHasLog.getOrDefault(false, List.of()),
              "no configured log is of a kind that could hold it; add one, with its type and url")
          .ifPresent(warnings::add);
      if (read.equals(Set.of(EntryFormat.CT))
          && items.stream()
              .anyMatch(
                  item ->
                      !(item instanceof KeyItem)
                          && item.canMatch(EntryFormat.CT)
                          && item.canMatch(EntryFormat.REKOR))) {
        warnings.add(
            "watchlist: identities are looked for in CT logs alone, and not in signatures; to see"
                + " those, read a Rekor log too");
      }
      if (items.isEmpty() && read.isEmpty() && asksForEntries(config)) {
        warnings.add(
            "\"entries\" is set, but no log has a url and a type whose entries can be read");
      }
    }
    if (!items.isEmpty()
        && config.alerts().stream().noneMatch(route -> route.filter().takes(Alert.Kind.MATCH))) {
      warnings.add(
          "no channel takes matches, so nobody is told of one; it is only in the node's log"
              + (config.admin().isPresent()
                  ? " and in \"onlooker matches\""
                  : ", and \"onlooker matches\" needs \"admin.listen\""));
    }
    return warnings;
  }

  private static boolean asksForEntries(Config config) {
    return Stream.concat(
            Stream.of(config.monitoring().entries()),
            config.logLists().stream().map(ListConfig::entries))
        .anyMatch(entries -> entries.orElse(Entries.OFF) != Entries.OFF);
  }

  private static Set<EntryFormat> formatsOf(
      Collection<LogConfig> logs, Predicate<LogConfig> wanted) {
    return logs.stream()
        .filter(wanted)
        .filter(log -> !log.disabled())
        .flatMap(log -> log.entryFormat().stream())
        .collect(Collectors.toSet());
  }

  private static Optional<String> warn(List<WatchItem> items, String cause) {
    if (items.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        "watchlist: "
            + items.stream()
                .limit(ITEMS_NAMED)
                .map(item -> Text.quote(item.written()))
                .collect(Collectors.joining(", "))
            + (items.size() > ITEMS_NAMED ? " and " + (items.size() - ITEMS_NAMED) + " more" : "")
            + " can never match: "
            + (items.size() == 1 ? cause : cause.replace("hold it", "hold them")));
  }
}
