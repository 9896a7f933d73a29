package dev.onlooker.monitor.channel;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import io.vertx.ext.web.client.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Prometheus Alertmanager's API v2. It keeps alerts in memory only, so it is reminded of them. */
public record Alertmanager(Destination to) implements Channel {
  private static final Duration BETWEEN_REMINDERS = Duration.ofMinutes(1);

  /**
   * Alertmanager resolves an alert at its end time. A node that has died must not resolve a fork.
   */
  private static final Duration LASTS = Duration.ofDays(365);

  private static final Duration TEST_LASTS = Duration.ofMinutes(5);

  /**
   * Nothing resolves a match. It outlasts the usual wait for a group, and ends before the usual
   * repeat.
   */
  private static final Duration MATCH_LASTS = Duration.ofHours(1);

  /** An alert stays active until its end has passed by Alertmanager's clock, which is not ours. */
  private static final Duration BACKDATED = Duration.ofMinutes(1);

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    Instant now = Instant.now();
    if (notice.state() != Alert.State.RESOLVED) {
      return post(notice, outlet, now, now.plus(lifeOf(notice))).map(HttpResponse::statusCode);
    }
    Instant ends = now.minus(BACKDATED);
    return post(notice, outlet, ends, ends)
        .compose(
            answer ->
                clockOf(answer)
                    .filter(theirs -> theirs.isBefore(ends))
                    .map(theirs -> theirs.minus(BACKDATED))
                    .map(earlier -> post(notice, outlet, earlier, earlier))
                    .orElse(Future.succeededFuture(answer)))
        .map(HttpResponse::statusCode);
  }

  private static Duration lifeOf(Notice notice) {
    if (notice.isOfMatches()) {
      return MATCH_LASTS;
    }
    return notice.kind().equals("test") ? TEST_LASTS : LASTS;
  }

  /** Its templates pass annotations on to Slack as markup, and anyone can write a match's text. */
  private static String inert(Notice notice, String text) {
    return notice.isOfMatches() ? Truncation.escaped(Integer.MAX_VALUE, text) : text;
  }

  private static Optional<Instant> clockOf(HttpResponse<?> answer) {
    try {
      return Optional.ofNullable(answer.getHeader("Date"))
          .map(date -> DateTimeFormatter.RFC_1123_DATE_TIME.parse(date, Instant::from));
    } catch (DateTimeParseException e) {
      return Optional.empty();
    }
  }

  /** It refuses an alert that ends before it starts. */
  private Future<HttpResponse<byte[]>> post(
      Notice notice, Outlet outlet, Instant latestStart, Instant ends) {
    ArrayNode alerts = Json.object().arrayNode();
    ObjectNode alert = alerts.addObject();
    // The labels are its identity, so they are the same in every notice of one alert.
    alert
        .putObject("labels")
        .put("alertname", "Onlooker")
        .put("kind", notice.kind())
        .put("severity", Alert.nameOf(notice.severity()))
        .put("origin", Text.printable(notice.json().path("origin").asText()))
        .put("witness", notice.witness())
        .put("id", notice.id());
    alert
        .putObject("annotations")
        .put("summary", inert(notice, notice.title()))
        .put("description", inert(notice, notice.body()));
    notice
        .evidence()
        .ifPresent(url -> alert.withObjectProperty("annotations").put("evidence", url));
    notice.dashboard().ifPresent(url -> alert.put("generatorURL", url));
    alert
        .put("startsAt", Collections.min(List.of(notice.since(), latestStart)).toString())
        .put("endsAt", ends.toString());
    return to.endingIn("/api/v2/alerts").exchange(outlet, alerts);
  }

  @Override
  public Optional<Duration> reminders() {
    return Optional.of(BETWEEN_REMINDERS);
  }
}
