package dev.onlooker.monitor.alert;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;
import java.util.List;
import java.util.Locale;

/**
 * Something that an operator must hear of.
 *
 * @param origin the log that it is about
 * @param errors the recent errors behind it, oldest first
 */
public record Alert(
    String id,
    Kind kind,
    State state,
    String origin,
    String summary,
    Instant firedAt,
    List<String> errors) {
  public Alert {
    errors = List.copyOf(errors);
  }

  /** What happened. */
  public enum Kind {
    SPLIT_VIEW(Severity.CRITICAL),
    WITNESS_EQUIVOCATION(Severity.CRITICAL),
    STORE_BEHIND(Severity.CRITICAL),
    UNREACHABLE(Severity.WARNING),
    QUORUM_LOST(Severity.WARNING);

    private final Severity severity;

    Kind(Severity severity) {
      this.severity = severity;
    }

    public Severity severity() {
      return severity;
    }
  }

  /** How urgent it is. */
  public enum Severity {
    CRITICAL,
    WARNING
  }

  /** Where it is in its life. */
  public enum State {
    FIRED,
    RESOLVED
  }

  /** How a kind, severity or state is written, such as {@code split-view}. */
  public static String nameOf(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static <E extends Enum<E>> E named(Class<E> type, String name) {
    return Enum.valueOf(type, name.toUpperCase(Locale.ROOT).replace('-', '_'));
  }

  public ObjectNode toJson() {
    ObjectNode json =
        Json.object()
            .put("id", id)
            .put("kind", nameOf(kind))
            .put("severity", nameOf(kind.severity()))
            .put("state", nameOf(state))
            .put("origin", origin)
            .put("summary", summary)
            .put("firedAt", firedAt.toString());
    errors.forEach(json.putArray("recentErrors")::add);
    return json;
  }
}
