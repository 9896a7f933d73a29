package dev.onlooker.node.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Alerts;
import dev.onlooker.monitor.objective.Objectives;
import dev.onlooker.monitor.objective.Uptime;
import dev.onlooker.monitor.trail.follow.Follower;
import dev.onlooker.node.logs.Census;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.node.logs.LogStatus;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.wire.Json;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How each log stands. */
public record StatusRoutes(
    KnownLogs logs, Census census, SqlHeadStore store, Alerts alerts, Uptime uptime, Clock clock)
    implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/v1/logs").handler(this::list);
    router.get("/v1/logs/:log").handler(this::one);
  }

  private void list(RoutingContext call) {
    PageRequest page = PageRequest.of(call);
    String after =
        page.cursor().isEmpty()
            ? ""
            : logs.withId(page.cursor())
                .orElseThrow(
                    () -> new HttpRefusal(400, "the cursor is not valid; start again without it"))
                .origin();

    String words = PageRequest.parameter(call, "q", "").strip().toLowerCase(Locale.ROOT);
    Optional<LogStatus> status =
        PageRequest.choice(call, "status", List.of(LogStatus.values()), Alert::nameOf);
    CompletableFuture<List<KnownLog>> wanted =
        words.isEmpty() && status.isEmpty()
            ? completedFuture(logs.after(after, page.toFetch()))
            : census.ask(
                logs,
                all ->
                    all.filter(entry -> status.orElse(entry.status()) == entry.status())
                        .map(Census.Entry::log)
                        .dropWhile(log -> log.origin().compareTo(after) <= 0)
                        .filter(log -> log.origin().toLowerCase(Locale.ROOT).contains(words))
                        .limit(page.toFetch())
                        .toList());
    Responses.when(
        call,
        wanted.thenCompose(
            found ->
                describer(found)
                    .thenApply(
                        describe ->
                            page.render("logs", found, describe::apply, log -> log.log().id()))),
        json -> Responses.json(call, json));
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
    return store
        .summaries(some.stream().map(KnownLog::origin).toList())
        .thenCombine(
            store.halted(),
            (summaries, halted) ->
                log -> describe(log, summaries.get(log.origin()), halted.contains(log.origin())));
  }

  private ObjectNode describe(
      KnownLog known, SqlHeadStore.@Nullable Summary summary, boolean halted) {
    TreeState state = summary == null ? TreeState.EMPTY : summary.state();
    ObjectNode json =
        Json.object()
            .put("origin", known.origin())
            .put("id", known.log().id())
            .put("size", state.size())
            .put("root", state.root().base64())
            .put("status", Alert.nameOf(LogStatus.of(known, alerts, summary != null, halted)))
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
    ArrayNode open = json.putArray("openAlerts");
    Stream.of(Alert.Kind.values())
        .filter(kind -> alerts.open(kind, known.origin()).isPresent())
        .forEach(kind -> open.add(Alert.nameOf(kind)));
    return json;
  }

  /** An imported head may have come without its time. */
  private static @Nullable String timeOrNull(Instant time) {
    return time.equals(Instant.EPOCH) ? null : time.toString();
  }
}
