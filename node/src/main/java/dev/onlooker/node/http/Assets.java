package dev.onlooker.node.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import org.yaml.snakeyaml.LoaderOptions;

/** Files in the jar: the dashboard, and the OpenAPI document. */
public record Assets() implements Routes {
  /** Nothing from another host, no inline code, and no way to turn text into markup. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'; trusted-types 'none'";

  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html; charset=utf-8",
          "js", "text/javascript; charset=utf-8",
          "css", "text/css; charset=utf-8",
          "svg", "image/svg+xml");

  @Override
  public void addTo(Router router) {
    router.get("/").blockingHandler(call -> send(call, "dashboard/index.html"), false);
    router.get("/ui/:file").blockingHandler(Assets::part, false);

    router
        .get("/openapi.json")
        .blockingHandler(call -> Responses.json(call, asJson(read("openapi.yaml"))), false);
  }

  private static void part(RoutingContext call) {
    String name = String.valueOf(call.pathParam("file"));
    if (!name.matches("[a-z]{1,20}\\.(js|css|svg)")) {
      throw Responses.nothingHere();
    }
    send(call, "dashboard/" + name);
  }

  private static void send(RoutingContext call, String name) {
    Bytes content = read(name);
    String tag = '"' + Hash.sha256(content.toArray()).hex().substring(0, 32) + '"';
    call.response()
        .putHeader(HttpHeaders.ETAG, tag)
        .putHeader(HttpHeaders.CACHE_CONTROL, "no-cache");
    confine(call.response());
    if (tag.equals(call.request().getHeader(HttpHeaders.IF_NONE_MATCH))) {
      call.response().setStatusCode(304).end();
    } else {
      String type = requireNonNull(TYPES.get(name.substring(name.lastIndexOf('.') + 1)));
      Responses.send(call, 200, type, content.toArray());
    }
  }

  /** Keeps a page to this node's own files. */
  static void confine(HttpServerResponse response) {
    response
        .putHeader("Content-Security-Policy", POLICY)
        .putHeader("Cross-Origin-Opener-Policy", "same-origin")
        .putHeader("Referrer-Policy", "no-referrer");
  }

  private static Bytes read(String name) {
    try (InputStream file = Assets.class.getResourceAsStream("/dev/onlooker/node/" + name)) {
      if (file == null) {
        throw Responses.nothingHere();
      }
      return Bytes.of(file.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static JsonNode asJson(Bytes yaml) {
    var options = new LoaderOptions();
    options.setMaxAliasesForCollections(Integer.MAX_VALUE);
    return new ObjectMapper()
        .valueToTree(new org.yaml.snakeyaml.Yaml(options).load(new String(yaml.toArray(), UTF_8)));
  }
}
