package dev.onlooker.node.logs;

import dev.onlooker.monitor.alert.Alert;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Says in one line why an alert fired, and which warnings fired for the same reason. */
public final class AlertCauses {
  /** Group 1 is the host. */
  private static final Pattern REQUEST =
      Pattern.compile("(?:GET |POST )?https?://(\\[[^]\\s]*]|[^/:\\s]+)(?:\\S*[^\\s,;:])?");

  /** What differs between two errors of one cause: addresses, request IDs, sizes and times. */
  private static final Pattern PARTICULARS =
      Pattern.compile(
          "(?::? /?)?(?:\\d{1,3}(?:\\.\\d{1,3}){3}|\\[[\\p{XDigit}:]+])(?::\\d+)?"
              + "|\\b(?:\\d{4,}|\\p{XDigit}{12,})\\b");

  private AlertCauses() {}

  /** The last error, for a kind whose summary says only that something fails. */
  public static String of(Alert alert) {
    return lastError(alert).map(AlertCauses::inBrief).orElse(alert.summary());
  }

  /** With a host in place of each URL, whose path would push the reason out of a row. */
  static String inBrief(String error) {
    return REQUEST.matcher(error).replaceAll("$1");
  }

  /** The same for two alerts of a kind that have one cause. */
  public static String keyOf(Alert alert) {
    if (alert.kind().severity() == Alert.Severity.CRITICAL) {
      return alert.id();
    }
    return lastError(alert).map(AlertCauses::inGeneral).orElse("");
  }

  /** What to say of alerts with one key. Empty if each has a summary of its own. */
  public static Optional<String> shared(List<Alert> alerts) {
    List<String> causes = alerts.stream().map(AlertCauses::of).distinct().toList();
    if (causes.size() == 1) {
      return Optional.of(causes.get(0));
    }
    return lastError(alerts.get(0))
        .map(
            error -> {
              List<String> hosts =
                  alerts.stream()
                      .flatMap(alert -> lastError(alert).flatMap(AlertCauses::hostIn).stream())
                      .distinct()
                      .toList();
              String who = hosts.size() == 1 ? hosts.get(0) : hosts.size() + " hosts";
              return hosts.isEmpty() ? inGeneral(error) : who + " " + inGeneral(error);
            });
  }

  private static Optional<String> lastError(Alert alert) {
    boolean saysOnlyThatItFails =
        alert.kind() == Alert.Kind.UNREACHABLE
            || (!alert.kind().isAboutALog() && alert.kind().severity() == Alert.Severity.WARNING);
    return saysOnlyThatItFails && !alert.errors().isEmpty()
        ? Optional.of(alert.errors().get(alert.errors().size() - 1))
        : Optional.empty();
  }

  private static Optional<String> hostIn(String error) {
    Matcher request = REQUEST.matcher(error);
    return request.find() ? Optional.of(request.group(1)) : Optional.empty();
  }

  private static String inGeneral(String error) {
    String rest =
        PARTICULARS
            .matcher(REQUEST.matcher(error).replaceAll(""))
            .replaceAll(found -> found.group().matches("\\p{XDigit}+") ? "…" : "");
    return hostIn(error)
        .map(host -> rest.replaceAll("(?<![\\w.-])" + Pattern.quote(host) + "(?![\\w-])", "…"))
        .orElse(rest)
        .strip();
  }
}
