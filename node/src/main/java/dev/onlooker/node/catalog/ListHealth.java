package dev.onlooker.node.catalog;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.alert.Warnings;
import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.witness.wire.Internal;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Raises {@code list-failing} for a list that stays out of force, and resolves it. */
@Internal
public final class ListHealth {
  private static final Duration SHORTEST_GRACE = Duration.ofSeconds(10);
  private static final Duration LONGEST_GRACE = Duration.ofMinutes(30);
  private static final int REFRESHES_OF_GRACE = 10;

  private final Catalog catalog;
  private final Warnings warnings;
  private final Predicate<String> isOurs;
  private volatile Optional<List<String>> judged = Optional.empty();

  /** {@code isOurs} says whether a list is this replica's to judge. */
  public ListHealth(Catalog catalog, Warnings warnings, Predicate<String> isOurs) {
    this.catalog = catalog;
    this.warnings = warnings;
    this.isOurs = isOurs;
  }

  public void check() {
    Config config = catalog.inForce();
    List<String> names = config.logLists().stream().map(ListConfig::toString).toList();
    if (!judged.equals(Optional.of(names))) {
      warnings.dismiss((kind, name) -> kind == Alert.Kind.LIST_FAILING && !names.contains(name));
      judged = Optional.of(names);
    }
    // Two lists have one name if they differ only in their queries.
    catalog.lists().stream()
        .collect(
            Collectors.toMap(
                status -> status.list().toString(),
                status -> status,
                (one, other) -> one.fault().isPresent() ? one : other))
        .forEach(
            (name, status) ->
                judge(
                    name,
                    status,
                    config.monitoring().grace().orElseGet(() -> graceOf(status.list()))));
  }

  private void judge(String name, ListStatus status, Duration grace) {
    if (!isOurs.test(name)) {
      warnings.drop(Alert.Kind.LIST_FAILING, name);
      return;
    }
    warnings.lasting(
        Alert.Kind.LIST_FAILING,
        name,
        grace,
        status
            .fault()
            .map(
                fault ->
                    new Finding(
                        Alert.Kind.LIST_FAILING,
                        name,
                        fault.summary(),
                        fault.since(),
                        fault.errors())));
  }

  private static Duration graceOf(ListConfig list) {
    Duration refreshes = list.refresh().multipliedBy(REFRESHES_OF_GRACE);
    return Collections.max(
        List.of(SHORTEST_GRACE, Collections.min(List.of(refreshes, LONGEST_GRACE))));
  }
}
