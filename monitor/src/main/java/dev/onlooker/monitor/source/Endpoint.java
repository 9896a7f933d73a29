package dev.onlooker.monitor.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.net.URI;
import java.util.regex.Pattern;

/** The resources under one log's URL. */
record Endpoint(Fetcher fetcher, URI base) {
  interface Parser<T> {
    T parse(byte[] body) throws MalformedException, BadSignatureException;
  }

  private static final Pattern HTML =
      Pattern.compile("(?i)(\u00ef\u00bb\u00bf)?\\s*<(!doctype html|html|head|body|!--)");

  /** Fetches a path and reads it as {@code what}, such as "a checkpoint". */
  <T> Future<T> get(String path, String what, Parser<T> parser) {
    URI url = URI.create(base.toString().replaceFirst("/*$", "/") + path);
    return fetcher
        .get(url)
        .map(
            body -> {
              try {
                return parser.parse(body);
              } catch (MalformedException e) {
                throw new FetchException(
                    HTML.matcher(new String(body, ISO_8859_1)).lookingAt()
                        ? "GET " + url + " returned an HTML page, not " + what + "; check the url"
                        : "GET "
                            + url
                            + " did not return "
                            + what
                            + " of this log: "
                            + e.getMessage());
              } catch (BadSignatureException e) {
                throw new FetchException("GET " + url + ": " + e.getMessage() + "; check the key");
              }
            });
  }
}
