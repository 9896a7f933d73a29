package dev.onlooker.node.entries;

import dev.onlooker.node.telemetry.Metrics;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Metrics about reading entries. Only so many logs get series: those furthest behind first. */
public final class EntryGauges {
  private final Metrics.Family position;
  private final Metrics.Family behind;
  private final Metrics.Family perSecond;
  private final Metrics.Family catchUp;
  private final Metrics.Family passedOver;
  private final int most;

  public EntryGauges(Metrics metrics, int most) {
    this.most = most;
    position =
        metrics.family(
            "onlooker.entries.position", "The log's size less its unread entries", "origin");
    behind =
        metrics.family("onlooker.entries.behind", "Entries that are cosigned and unread", "origin");
    perSecond =
        metrics.family(
            "onlooker.entries.per.second", "Entries read in a second, of late", "origin");
    catchUp =
        metrics.family(
            "onlooker.entries.catch.up.seconds",
            "Time until all are read, while the reader gains",
            "origin");
    passedOver =
        metrics.family(
            "onlooker.entries.passed.over", "Entries that were bad or no longer served", "origin");
  }

  public void update(Map<String, ReadingProgress> byOrigin) {
    Map<String, ReadingProgress> shown =
        byOrigin.entrySet().stream()
            .sorted(
                Comparator.comparingLong(
                        (Map.Entry<String, ReadingProgress> log) -> -log.getValue().behind())
                    .thenComparing(Map.Entry::getKey))
            .limit(most)
            .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
    set(position, shown, progress -> Optional.of(progress.position()));
    set(behind, shown, progress -> Optional.of(progress.behind()));
    set(perSecond, shown, progress -> Optional.of(progress.perSecond()));
    set(catchUp, shown, progress -> progress.timeToCatchUp().map(Duration::toSeconds));
    set(passedOver, shown, progress -> Optional.of(progress.passedOver()));
  }

  private static void set(
      Metrics.Family family,
      Map<String, ReadingProgress> shown,
      Function<ReadingProgress, Optional<? extends Number>> value) {
    var values = new HashMap<String, Number>();
    shown.forEach(
        (origin, progress) ->
            value.apply(progress).ifPresent(number -> values.put(origin, number)));
    family.set(values);
  }
}
