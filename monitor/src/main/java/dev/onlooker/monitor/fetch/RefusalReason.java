package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.vertx.ext.web.client.HttpResponse;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds a server's own words in the body of a refusal, as one short and printable line. */
final class RefusalReason {
  private static final int MAX_READ = 16 << 10;
  private static final int MAX_LENGTH = 200;

  /** Anything shorter is a word such as "Bearer" or "alerts", and no secret. */
  private static final int MIN_SECRET = 7;

  private static final List<String> FIELDS =
      List.of(
          "/errors/0/message",
          "/errors/0",
          "/error/reason",
          "/error/message",
          "/detail",
          "/error_description",
          "/error_message",
          "/message",
          "/error",
          "/text",
          "/title");
  private static final Pattern HEADING =
      Pattern.compile("(?i)<(?:message|title|h1)(?: [^<>]{0,200})?>([^<]+)");

  private RefusalReason() {}

  /** Empty if there are none. A server may repeat what it was sent, so {@code secrets} are cut. */
  static String in(HttpResponse<byte[]> response, Collection<String> secrets) {
    byte[] body = response.body();
    String text = new String(body, 0, Math.min(body.length, MAX_READ), UTF_8).strip();
    if (text.indexOf('\0') >= 0) {
      return "";
    }
    if (text.startsWith("{")) {
      text = inJson(text).orElse(text);
    } else if (text.startsWith("<")) {
      text = inMarkup(text);
    }
    String phrase = response.statusMessage();
    // The usual phrase for a status adds nothing to its number.
    if (text.isBlank()
        && phrase.length() > 1
        && !phrase.equalsIgnoreCase(
            HttpResponseStatus.valueOf(response.statusCode()).reasonPhrase())) {
      text = phrase;
    }
    for (String secret : pieces(secrets)) {
      text = text.replace(secret, "...");
    }
    return Text.printable(Text.clip(text.replaceAll("\\s+", " ").strip(), MAX_LENGTH));
  }

  private static Optional<String> inJson(String text) {
    try {
      JsonNode json = Json.parse(text);
      return FIELDS.stream()
          .map(json::at)
          .filter(JsonNode::isTextual)
          .map(JsonNode::asText)
          .findFirst();
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }

  private static String inMarkup(String text) {
    Matcher heading = HEADING.matcher(text);
    return heading.find() ? heading.group(1) : text.replaceAll("<[^<>]*>", " ");
  }

  private static List<String> pieces(Collection<String> secrets) {
    return secrets.stream()
        .flatMap(
            secret ->
                Stream.concat(
                    Stream.of(secret).filter(whole -> whole.length() > 2),
                    Stream.of(secret.split("[\\s/?&=,]+", -1))
                        .filter(piece -> piece.length() >= MIN_SECRET)))
        .sorted(Comparator.comparingInt(String::length).reversed())
        .toList();
  }
}
