package dev.onlooker.node.http;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.match.MatchFilter;
import dev.onlooker.monitor.match.Matches;
import dev.onlooker.monitor.match.StoredMatch;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Text;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The entries that matched the watch list, and what proves each. For the admin listener only. */
@Internal
public record MatchRoutes(Matches matches) implements Routes {
  private static final String NUMBER = "0|[1-9][0-9]{0,17}";

  @Override
  public void addTo(Router router) {
    router.get("/v1/matches").handler(this::list);
    router.get("/v1/matches/:log/:index").handler(this::one);
    router
        .get("/v1/matches/:log/:index/proof")
        .handler(call -> file(call, Responses.TEXT, "tlog-proof", StoredMatch.Files::proof));
    router
        .get("/v1/matches/:log/:index/entry")
        .handler(call -> file(call, "application/octet-stream", "entry", StoredMatch.Files::entry));
    router
        .get("/v1/matches/:log/:index/certificate")
        .handler(call -> file(call, "application/x-pem-file", "pem", MatchRoutes::pemOf));
  }

  private void list(RoutingContext call) {
    PageRequest page = PageRequest.of(call);
    if (!page.cursor().isEmpty() && !page.cursor().matches(NUMBER)) {
      throw new HttpRefusal(400, "cursor must be the \"next\" of an earlier page");
    }
    var filter =
        new MatchFilter(
            PageRequest.words(call, "origin"),
            PageRequest.words(call, "item"),
            PageRequest.words(call, "q"),
            PageRequest.words(call, "id"),
            PageRequest.choice(call, "kind", List.of(Hit.Kind.values()), Alert::nameOf),
            PageRequest.choice(call, "expected", List.of(true, false), String::valueOf),
            PageRequest.choice(call, "order", List.of("oldest", "newest"), order -> order)
                .equals(Optional.of("newest")));
    OptionalLong cursor =
        page.cursor().isEmpty()
            ? OptionalLong.empty()
            : OptionalLong.of(Long.parseLong(page.cursor()));
    Responses.when(
        call,
        matches.after(cursor, filter, page.toFetch()),
        found ->
            Responses.json(
                call,
                page.render(
                    "matches", found, StoredMatch::json, match -> Long.toString(match.seq()))));
  }

  private void one(RoutingContext call) {
    Responses.when(call, requested(call), match -> Responses.json(call, match.json()));
  }

  private void file(
      RoutingContext call, String type, String ending, Function<StoredMatch.Files, Bytes> part) {
    Responses.when(
        call,
        requested(call).thenCompose(matches::filesOf),
        files -> {
          Bytes body = part.apply(files.orElseThrow(MatchRoutes::noSuchMatch));
          call.response()
              .putHeader(
                  "Content-Disposition",
                  "attachment; filename=\"match-%s.%s\""
                      .formatted(call.pathParam("index"), ending));
          Responses.send(call, 200, type, body.toArray());
        });
  }

  private static Bytes pemOf(StoredMatch.Files files) {
    return Bytes.utf8(
        files
            .certificatePem()
            .orElseThrow(() -> new HttpRefusal(404, "this match has no certificate")));
  }

  private CompletableFuture<StoredMatch> requested(RoutingContext call) {
    String index = String.valueOf(call.pathParam("index"));
    if (!index.matches(NUMBER)) {
      throw noSuchMatch();
    }
    return matches
        .at(Text.printable(String.valueOf(call.pathParam("log"))), Long.parseLong(index))
        .thenApply(match -> match.orElseThrow(MatchRoutes::noSuchMatch));
  }

  private static HttpRefusal noSuchMatch() {
    return new HttpRefusal(404, "no such match; \"onlooker matches\" and /v1/matches list them");
  }
}
