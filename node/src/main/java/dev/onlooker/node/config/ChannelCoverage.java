package dev.onlooker.node.config;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Route;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds where the channels, as they are configured, lose alerts that their owner probably expects.
 */
@Internal
public final class ChannelCoverage {
  private static final int NAMED = 3;
  private static final List<Alert.Kind> CRITICAL =
      Stream.of(Alert.Kind.values())
          .filter(kind -> kind.severity() == Alert.Severity.CRITICAL)
          .toList();

  private ChannelCoverage() {}

  /**
   * One sentence for each gap.
   *
   * @param origins of every log that is known, disabled ones too
   * @param complete false if there may be more logs, as when a list has not been fetched
   */
  public static List<String> warnings(
      List<Route> routes, Collection<String> origins, boolean complete) {
    Set<String> known = Set.copyOf(origins);
    var warnings = new ArrayList<String>();
    for (Route route : routes) {
      route.filter().origins().stream()
          .filter(origin -> !known.contains(origin))
          .sorted()
          .map(origin -> unknownLog(route, origin, known, complete))
          .forEach(warnings::add);
      route.filter().kinds().stream()
          .filter(
              kind ->
                  kind.severity().compareTo(route.filter().severity()) > 0
                      && kind != Alert.Kind.CHANNEL_FAILING)
          .sorted()
          .map(
              kind ->
                  "channel %s never gets %s, which is a warning; remove its \"severity\""
                      .formatted(Text.quote(route.name()), Alert.nameOf(kind)))
          .forEach(warnings::add);
      route
          .channel()
          .retirement()
          .ifPresent(advice -> warnings.add("channel " + Text.quote(route.name()) + ": " + advice));
    }
    criticalGap(routes, known, complete).ifPresent(warnings::add);
    return warnings;
  }

  private static String unknownLog(
      Route route, String origin, Set<String> known, boolean complete) {
    return "channel %s has %s in \"logs\", which is not a log of this node%s%s"
        .formatted(
            Text.quote(route.name()),
            Text.quote(origin),
            complete ? "" : ", unless a list that is not loaded names it",
            SpellingSuggestion.meant(origin.replaceFirst("(?i)^https?://", ""), known)
                .map(near -> "; did you mean " + Text.quote(near) + "?")
                .orElse("; give the origin exactly as \"onlooker status\" shows it"));
  }

  private static Optional<String> criticalGap(
      List<Route> routes, Set<String> known, boolean complete) {
    List<Route.Filter> filters =
        routes.stream()
            .map(Route::filter)
            .filter(Route.Filter::takesCritical)
            .filter(
                filter ->
                    !complete
                        || filter.origins().isEmpty()
                        || filter.origins().stream().anyMatch(known::contains))
            .toList();
    if (filters.isEmpty()) {
      return Optional.of(
          "no channel takes critical alerts, so nobody is told of a fork; "
              + (routes.isEmpty() ? "add one under \"alerts\"" : "check their filters"));
    }
    List<String> kinds =
        CRITICAL.stream()
            .filter(kind -> filters.stream().noneMatch(filter -> filter.takes(kind)))
            .map(Alert::nameOf)
            .toList();
    List<String> logs =
        known.stream()
            .filter(origin -> !isCovered(origin, filters))
            .sorted()
            .map(Text::quote)
            .toList();
    var gaps = new ArrayList<String>();
    if (!kinds.isEmpty()) {
      gaps.add("of the kinds " + String.join(", ", kinds));
    }
    if (!logs.isEmpty()) {
      gaps.add(
          "about "
              + logs.stream().limit(NAMED).collect(Collectors.joining(", "))
              + (logs.size() > NAMED ? " and " + (logs.size() - NAMED) + " more" : ""));
    }
    return gaps.isEmpty()
        ? Optional.empty()
        : Optional.of("no channel takes critical alerts " + String.join(", or ", gaps));
  }

  /** Whether each critical kind that reaches some channel does so for this log too. */
  private static boolean isCovered(String origin, List<Route.Filter> filters) {
    return CRITICAL.stream()
        .filter(kind -> filters.stream().anyMatch(filter -> filter.takes(kind)))
        .allMatch(kind -> filters.stream().anyMatch(filter -> filter.takes(kind, origin)));
  }
}
