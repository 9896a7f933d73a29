package dev.onlooker.node.http;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.node.logs.Census;
import dev.onlooker.node.logs.Concern;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.LogStatus;
import io.vertx.ext.web.RoutingContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Which page of logs a request asks for. Logs are in order of rank and then of origin, and unless
 * they are wanted worst first, all have rank 0.
 */
record LogQuery(
    String inOrigin,
    String search,
    Optional<LogStatus> status,
    Optional<Alert.Severity> severity,
    boolean worstFirst,
    int afterRank,
    String afterOrigin,
    int limit) {
  /** It holds the rank that its log had then, so that a log which recovers skips no others. */
  private static final Pattern CURSOR = Pattern.compile("(?:([0-9]{1,4})-)?(.*)", Pattern.DOTALL);

  /** A log, and the cursor that comes after it. */
  record Found(KnownLog log, int rank) {
    String cursor() {
      return (rank == 0 ? "" : rank + "-") + log.log().id();
    }
  }

  static LogQuery of(RoutingContext call, PageRequest page, KnownLogs logs) {
    Matcher cursor = CURSOR.matcher(page.cursor());
    Optional<KnownLog> last = cursor.matches() ? logs.withId(cursor.group(2)) : Optional.empty();
    if (last.isEmpty() && !page.cursor().isEmpty()) {
      throw new HttpRefusal(400, "the cursor is not valid; start again without it");
    }
    boolean worstFirst =
        PageRequest.choice(call, "order", List.of("origin", "severity"), order -> order)
            .equals(Optional.of("severity"));
    return new LogQuery(
        PageRequest.words(call, "q").toLowerCase(Locale.ROOT),
        PageRequest.words(call, "search").toLowerCase(Locale.ROOT),
        PageRequest.choice(call, "status", List.of(LogStatus.values()), Alert::nameOf),
        PageRequest.choice(call, "severity", List.of(Alert.Severity.values()), Alert::nameOf),
        worstFirst,
        worstFirst && cursor.group(1) != null ? Integer.parseInt(cursor.group(1)) : 0,
        last.map(KnownLog::origin).orElse(""),
        page.toFetch());
  }

  /** Whether it can be answered without a census. */
  boolean isPlain() {
    return inOrigin.isEmpty()
        && search.isEmpty()
        && status.isEmpty()
        && severity.isEmpty()
        && !worstFirst;
  }

  List<Found> in(KnownLogs logs) {
    return logs.after(afterOrigin, limit).stream().map(log -> new Found(log, 0)).toList();
  }

  /** One pass, which keeps a page of each rank at most. */
  List<Found> in(Stream<Census.Entry> byOrigin) {
    var byRank = new TreeMap<Integer, List<Found>>();
    byOrigin.forEachOrdered(
        entry -> {
          int rank = worstFirst ? entry.rank() : 0;
          List<Found> found = byRank.computeIfAbsent(rank, same -> new ArrayList<>());
          if (found.size() < limit && isAfterCursor(rank, entry) && isWanted(entry)) {
            found.add(new Found(entry.log(), rank));
          }
        });
    return byRank.values().stream().flatMap(List::stream).limit(limit).toList();
  }

  private boolean isAfterCursor(int rank, Census.Entry entry) {
    return rank == afterRank ? entry.log().origin().compareTo(afterOrigin) > 0 : rank > afterRank;
  }

  private boolean isWanted(Census.Entry entry) {
    return status.orElse(entry.status()) == entry.status()
        && (severity.isEmpty() || severity.equals(entry.concern().map(Concern::severity)))
        && (inOrigin.isEmpty() || entry.log().origin().toLowerCase(Locale.ROOT).contains(inOrigin))
        && (search.isEmpty() || entry.matches(search));
  }
}
