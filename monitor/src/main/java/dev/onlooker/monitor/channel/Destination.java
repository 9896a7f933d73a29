package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.wire.UrlPrefix;
import io.vertx.core.Future;
import io.vertx.ext.web.client.HttpResponse;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A service's URL, and the headers that let us in. Either may be a secret. */
public record Destination(URI url, Map<String, String> headers) {
  /** An answer may repeat any part of a secret, so only these words of the services are quoted. */
  private static final List<String> KNOWN_REASONS =
      List.of(
          "action_prohibited",
          "channel_is_archived",
          "channel_not_found",
          "invalid_blocks",
          "invalid_payload",
          "invalid_token",
          "no_service",
          "Invalid routing key",
          "Incorrect index",
          "Invalid token",
          "Token disabled",
          "cluster_block_exception",
          "document_parsing_exception",
          "index_not_found_exception",
          "WorkflowTriggerIsNotEnabled");

  Future<Integer> post(Channel.Outlet outlet, JsonNode body) {
    return exchange(outlet, body).map(HttpResponse::statusCode);
  }

  Future<HttpResponse<byte[]>> exchange(Channel.Outlet outlet, JsonNode body) {
    var all = new HashMap<>(headers);
    all.putIfAbsent("Content-Type", "application/json; charset=utf-8");
    return outlet
        .http()
        .post(url, all, body.toString().getBytes(UTF_8))
        .recover(failure -> Future.failedFuture(withReason(failure)));
  }

  private static Throwable withReason(Throwable failure) {
    if (!(failure instanceof FetchException refused)) {
      return failure;
    }
    return KNOWN_REASONS.stream()
        .filter(refused.reason()::contains)
        .findFirst()
        .map(reason -> refused.adding(" (" + reason + ")"))
        .orElse(refused);
  }

  Destination with(Map<String, String> more) {
    var all = new HashMap<>(headers);
    all.putAll(more);
    return new Destination(url, all);
  }

  /** Adds to the URL's path. */
  Destination under(String path) {
    return new Destination(UrlPrefix.join(url, path), headers);
  }

  /** The same, unless the URL names its endpoint already. */
  Destination endingIn(String path) {
    return url.getRawPath().endsWith(path) ? this : under(path);
  }

  boolean isUnder(String domain) {
    return ("." + url.getHost().toLowerCase(Locale.ROOT)).endsWith("." + domain);
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
