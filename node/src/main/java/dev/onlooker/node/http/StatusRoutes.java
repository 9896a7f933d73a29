package dev.onlooker.node.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.objective.Objectives;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.monitor.trail.follow.Follower;
import dev.onlooker.node.entries.ReadingProgress;
import dev.onlooker.node.logs.Census;
import dev.onlooker.node.logs.Concern;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.LogStatus;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.wire.Json;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How each log stands.
 *
 * @param reading how far the entries of the log with an origin are read, if that may be shown
 */
public record StatusRoutes(
    KnownLogs logs,
    Census census,
    SqlHeadStore store,
    Alerts alerts,
    Uptime uptime,
    Clock clock,
    Function<String, Optional<ReadingProgress>> reading)
    implements Routes {
  /** For a listener that says nothing of entries. */
  public StatusRoutes(
      KnownLogs logs,
      Census census,
      SqlHeadStore store,
      Alerts alerts,
      Uptime uptime,
      Clock clock) {
    this(logs, census, store, alerts, uptime, clock, origin -> Optional.empty());
  }

  @Override
  public void addTo(Router router) {
    router.get("/v1/logs").handler(this::list);
    router.get("/v1/logs/:log").handler(this::one);
  }

  private void list(RoutingContext call) {
    PageRequest page = PageRequest.of(call);
    LogQuery query = LogQuery.of(call, page, logs);
    Optional<Boolean> isRead =
        PageRequest.choice(call, "entries", List.of(true, false), String::valueOf);
    CompletableFuture<List<LogQuery.Found>> wanted =
        query.isPlain() && isRead.isEmpty()
            ? completedFuture(query.in(logs))
            : census.ask(logs, all -> query.in(all.filter(entry -> fits(isRead, entry.log()))));
    Responses.when(
        call,
        wanted.thenCompose(
            found ->
                describer(found.stream().map(LogQuery.Found::log).toList())
                    .thenApply(
                        describe ->
                            page.render(
                                "logs",
                                found,
                                one -> describe.apply(one.log()),
                                LogQuery.Found::cursor))),
        json -> Responses.json(call, json));
  }

  private boolean fits(Optional<Boolean> isRead, KnownLog log) {
    return isRead.isEmpty() || isRead.get() == reading.apply(log.origin()).isPresent();
  }

  private void one(RoutingContext call) {
    KnownLog log = LogRoutes.requested(call, logs);
    Objectives objectives = log.config().objectives();
    Responses.when(
        call,
        describer(List.of(log))
            .thenCombine(
                uptime.of(log.origin(), objectives, clock.instant()),
                (describe, budgets) -> {
                  ObjectNode json = describe.apply(log);
                  if (log.config().isMeasured()) {
                    ObjectNode figures =
                        json.putObject("objectives")
                            .put("windowSeconds", objectives.window().toSeconds())
                            .put("burnWindowSeconds", objectives.burnWindow().toSeconds());
                    // A log that is never asked anything has no availability.
                    budgets.stream()
                        .skip(log.config().isPolled() ? 0 : 1)
                        .forEach(budget -> figures.set(budget.name(), budget.toJson()));
                  }
                  return json;
                }),
        json -> Responses.json(call, json));
  }

  private CompletableFuture<Function<KnownLog, ObjectNode>> describer(List<KnownLog> some) {
    boolean recovering = Census.isRecovering(alerts);
    return store
        .summaries(some.stream().map(KnownLog::origin).toList())
        .thenCombine(
            store.halted(),
            (summaries, halted) ->
                log ->
                    describe(
                        log,
                        summaries.get(log.origin()),
                        halted.contains(log.origin()),
                        recovering));
  }

  private ObjectNode describe(
      KnownLog known, SqlHeadStore.@Nullable Summary summary, boolean halted, boolean recovering) {
    LogStatus status = LogStatus.of(known, alerts, summary != null, halted);
    TreeState state = summary == null ? TreeState.EMPTY : summary.state();
    ObjectNode json =
        Json.object()
            .put("origin", known.origin())
            .put("id", known.log().id())
            .put("size", state.size())
            .put("root", state.root().base64())
            .put("status", Alert.nameOf(Census.shownAs(status, recovering)))
            .put("halted", halted);
    ArrayNode keys = json.putArray("keys");
    known.log().keys().forEach(key -> keys.add(key.toString()));
    known.config().type().ifPresent(type -> json.put("type", type.id()));
    known.config().url().ifPresent(url -> json.put("url", url.toString()));
    known
        .config()
        .trail()
        .ifPresent(trail -> json.put("type", "trail").put("format", trail.type().id()));
    if (known.source().orElse(null) instanceof Follower follower) {
      follower.caveats().forEach(json.putArray("notProven")::add);
    }
    if (known.config().isPrivate()) {
      json.put("private", true);
    }
    if (summary != null) {
      json.put("cosignedAt", timeOrNull(summary.cosignedAt()));
      json.putObject("trustedOnFirstUse")
          .put("size", summary.firstSize())
          .put("at", timeOrNull(summary.firstSeenAt()));
    }
    known
        .trouble()
        .ifPresent(
            trouble ->
                json.put("failingSince", trouble.since().truncatedTo(ChronoUnit.SECONDS).toString())
                    .put("lastError", trouble.lastError()));
    known
        .trouble()
        .ifPresent(trouble -> trouble.errors().forEach(json.putArray("recentErrors")::add));
    alerts
        .open(Alert.Kind.SPLIT_VIEW, known.origin())
        .ifPresent(alert -> json.put("alert", alert.id()));
    if (Census.shownAs(status, recovering) != status) {
      json.put("cause", "The witness cosigns nothing until its recovery ends.");
    }
    addConcern(json, known, status);
    reading.apply(known.origin()).ifPresent(progress -> json.set("entries", toJson(progress)));
    return json;
  }

  private static ObjectNode toJson(ReadingProgress progress) {
    return Json.object()
        .put("position", progress.position())
        .put("behind", progress.behind())
        .put("perSecond", Math.round(progress.perSecond() * 100) / 100.0)
        .put("secondsToCatchUp", progress.timeToCatchUp().map(Duration::toSeconds).orElse(null))
        .put("passedOver", progress.passedOver())
        .put("error", progress.error().orElse(null));
  }

  private void addConcern(ObjectNode json, KnownLog known, LogStatus status) {
    List<Alert> open =
        Stream.of(Alert.Kind.values())
            .filter(Alert.Kind::isAboutALog)
            .flatMap(kind -> alerts.open(kind, known.origin()).stream())
            .toList();
    ArrayNode kinds = json.putArray("openAlerts");
    Concern.of(known, status, open)
        .ifPresent(
            concern -> {
              json.put("severity", Alert.nameOf(concern.severity())).put("cause", concern.cause());
              concern.alerts().forEach(alert -> kinds.add(Alert.nameOf(alert.kind())));
              concern.alerts().stream()
                  .findFirst()
                  .ifPresent(
                      worst ->
                          json.put("worstAlert", worst.id()).put("action", worst.kind().action()));
            });
  }

  /** An imported head may have come without its time. */
  private static @Nullable String timeOrNull(Instant time) {
    return time.equals(Instant.EPOCH) ? null : time.toString();
  }
}
