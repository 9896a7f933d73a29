package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.config.About;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.witness.Cosigner;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.net.URI;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Serves the {@link AboutPage}.
 *
 * @param lists those in force now
 * @param guessedUrl the witness's URL, for a node whose configuration does not give it
 */
public record AboutRoutes(
    Cosigner cosigner,
    About about,
    Supplier<List<ListConfig>> lists,
    Function<HttpServerRequest, Optional<String>> guessedUrl,
    Clock clock)
    implements Routes {
  @Override
  public void addTo(Router router) {
    router.get("/about").handler(this::negotiate);
    router.get("/v1/about").handler(call -> Responses.json(call, page(call).toJson()));
  }

  /** The address by which a request came, which a proxy on the way may have changed. */
  public static Optional<String> asRequested(HttpServerRequest request) {
    return Optional.ofNullable(request.authority())
        .map(at -> at.host() + (at.port() < 0 ? "" : ":" + at.port()))
        .filter(authority -> authority.matches("[\\w.:\\[\\]-]{1,260}"))
        .map(authority -> (request.isSSL() ? "https://" : "http://") + authority);
  }

  private void negotiate(RoutingContext call) {
    String accepted = String.valueOf(call.request().getHeader(HttpHeaders.ACCEPT));
    call.response().putHeader(HttpHeaders.VARY, "Accept");
    if (accepted.contains("text/html")) {
      Assets.confine(call.response());
      Responses.send(call, 200, "text/html; charset=utf-8", page(call).toHtml().getBytes(UTF_8));
    } else if (accepted.contains(Responses.JSON)) {
      Responses.json(call, page(call).toJson());
    } else {
      Responses.text(call, 200, page(call).toText());
    }
  }

  private AboutPage page(RoutingContext call) {
    call.response().putHeader(HttpHeaders.CACHE_CONTROL, "no-cache");
    return new AboutPage(
        cosigner.name(),
        cosigner.keysAt(clock.instant()).stream().map(Object::toString).toList(),
        about
            .publicUrl()
            .map(URI::toString)
            .or(() -> guessedUrl.apply(call.request()))
            .map(url -> url.replaceFirst("\\?.*", "").replaceFirst("/+$", "")),
        about.publicUrl().isPresent(),
        lists.get().stream().map(AboutPage.Followed::of).toList(),
        about.contact());
  }
}
