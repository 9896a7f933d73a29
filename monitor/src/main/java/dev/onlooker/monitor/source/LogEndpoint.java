package dev.onlooker.monitor.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.Revalidator;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import dev.onlooker.witness.wire.UrlPrefix;
import io.vertx.core.Future;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/** The resources under one log's URL. */
final class LogEndpoint {
  interface Parser<I, T> {
    T parse(I input) throws MalformedException, BadSignatureException;
  }

  private static final int MAX_KEPT_HEAD = 16 * 1024;
  private static final Pattern HTML =
      Pattern.compile("(?i)(\u00ef\u00bb\u00bf)?\\s*<(!doctype html|html|head|body|!--)");

  private final Fetcher fetcher;
  private final URI base;
  private final String prefix;
  private final Map<String, String> headers;
  private final Revalidator lastHead = new Revalidator(MAX_KEPT_HEAD);

  LogEndpoint(Fetcher fetcher, URI base) {
    this(fetcher, base, Map.of());
  }

  private LogEndpoint(Fetcher fetcher, URI base, Map<String, String> headers) {
    this.fetcher = fetcher;
    this.base = base;
    this.prefix = UrlPrefix.join(base, "/").toString();
    this.headers = headers;
  }

  LogEndpoint acceptingJson() {
    return with(Map.of("Accept", "application/json"));
  }

  /** Asks every cache on the way for a fresh copy. */
  LogEndpoint pastCaches() {
    return with(Map.of("Cache-Control", "no-cache", "Pragma", "no-cache"));
  }

  private LogEndpoint with(Map<String, String> more) {
    var all = new HashMap<>(headers);
    all.putAll(more);
    return new LogEndpoint(fetcher, base, all);
  }

  static <T> Parser<byte[], T> json(Parser<JsonNode, T> parser) {
    return body -> parser.parse(Json.parse(Text.utf8(body, "it")));
  }

  String query() {
    return Objects.requireNonNullElse(base.getQuery(), "");
  }

  /** Fetches a path and reads it as {@code what}, such as "a tile". */
  <T> Future<T> get(String path, String what, Parser<byte[], T> parser) {
    Fetcher.Request request = request(path);
    return fetcher.get(request).map(answer -> read(request.url(), answer.body(), what, parser));
  }

  /** The same for the log's head, which is asked for only if it has changed. */
  Future<Head> head(String path, String what, Parser<byte[], Head> parser) {
    Fetcher.Request request = request(path);
    return lastHead.get(fetcher, request).map(body -> read(request.url(), body, what, parser));
  }

  private Fetcher.Request request(String path) {
    return new Fetcher.Request(URI.create(prefix + path)).with(headers);
  }

  private static <T> T read(URI url, byte[] body, String what, Parser<byte[], T> parser) {
    try {
      return parser.parse(body);
    } catch (MalformedException e) {
      throw FetchException.wrongContent(
          HTML.matcher(new String(body, ISO_8859_1)).lookingAt()
              ? "GET " + url + " returned an HTML page, not " + what + "; check the url"
              : "GET " + url + " did not return " + what + " of this log: " + e.getMessage());
    } catch (BadSignatureException e) {
      throw FetchException.badSignature("GET " + url + ": " + e.getMessage() + "; check the key");
    }
  }
}
