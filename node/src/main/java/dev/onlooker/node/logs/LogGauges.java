package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.node.telemetry.Metrics;
import java.time.Clock;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Metrics about logs. Only so many get series of their own: those in the worst state first. */
public final class LogGauges {
  private final Metrics.Family known;
  private final Metrics.Family byStatus;
  private final Metrics.Family newest;
  private final Metrics.Family leftOut;
  private final Metrics.Family up;
  private final Metrics.Family size;
  private final Metrics.Family age;
  private final int most;
  private final Clock clock;

  public LogGauges(Metrics metrics, int most, Clock clock) {
    this.most = most;
    this.clock = clock;
    known = metrics.family("onlooker.logs", "Logs that this node knows");
    byStatus = metrics.family("onlooker.logs.by.status", "Logs in each status", "status");
    newest =
        metrics.family(
            "onlooker.last.cosignature.age.seconds", "Time since any log was last cosigned");
    leftOut = metrics.family("onlooker.logs.without.series", "Logs past limits.logSeries");
    up = metrics.family("onlooker.log.up", "Whether the log's status is ok", "origin");
    size = metrics.family("onlooker.log.size", "The size last cosigned", "origin");
    age =
        metrics.family(
            "onlooker.log.cosignature.age.seconds", "Time since it was last cosigned", "origin");
  }

  public void update(List<Census.Entry> all) {
    known.set(Map.of("", all.size()));
    byStatus.set(
        Census.byStatus(all.stream()).entrySet().stream()
            .collect(Collectors.toMap(count -> Alert.nameOf(count.getKey()), Map.Entry::getValue)));
    long now = clock.instant().getEpochSecond();
    long last = all.stream().mapToLong(Census.Entry::cosignedAt).max().orElse(0);
    newest.set(last == 0 ? Map.of() : Map.of("", Math.max(0, now - last)));
    List<Census.Entry> enabled = all.stream().filter(LogGauges::isExpectedToGrow).toList();
    List<Census.Entry> shown =
        enabled.stream().sorted(Comparator.comparingInt(Census.Entry::rank)).limit(most).toList();
    leftOut.set(Map.of("", enabled.size() - shown.size()));
    up.set(byOrigin(shown.stream(), entry -> entry.status() == LogStatus.OK ? 1 : 0));
    size.set(byOrigin(shown.stream(), Census.Entry::size));
    age.set(
        byOrigin(
            shown.stream().filter(entry -> entry.cosignedAt() > 0),
            entry -> Math.max(0, now - entry.cosignedAt())));
  }

  /** A series for any other log would be down, and ever older, with nothing wrong. */
  private static boolean isExpectedToGrow(Census.Entry entry) {
    return !entry.log().config().disabled()
        && entry.status() != LogStatus.FINISHED
        && entry.status() != LogStatus.RETIRED;
  }

  private static Map<String, Number> byOrigin(
      Stream<Census.Entry> entries, Function<Census.Entry, Number> value) {
    return entries.collect(Collectors.toMap(entry -> entry.log().origin(), value));
  }
}
