package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import io.vertx.core.Future;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Posts the alert's JSON, bare or as a CloudEvent.
 *
 * @param secret the key of a Standard Webhooks signature
 */
public record Webhook(Destination to, Optional<Bytes> secret, boolean cloudEvents)
    implements Channel {

  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    JsonNode body = cloudEvents ? cloudEvent(notice) : notice.json();
    var headers = new HashMap<>(Map.of("webhook-id", notice.key()));
    headers.put(
        "Content-Type",
        cloudEvents ? "application/cloudevents+json; charset=utf-8" : "application/json");
    secret.ifPresent(
        key -> {
          String now = Long.toString(Instant.now().getEpochSecond());
          headers.put("webhook-timestamp", now);
          headers.put(
              "webhook-signature",
              "v1,"
                  + Hash.hmac(
                          key.toArray(), (notice.key() + "." + now + "." + body).getBytes(UTF_8))
                      .base64());
        });
    return to.with(headers).post(outlet, body);
  }

  private static ObjectNode cloudEvent(Notice notice) {
    return Json.object()
        .put("specversion", "1.0")
        .put("id", notice.key())
        .put("source", "urn:onlooker:" + URLEncoder.encode(notice.witness(), UTF_8))
        .put(
            "type",
            notice.isOfMatches()
                ? "dev.onlooker.match.found"
                : "dev.onlooker.alert." + Alert.nameOf(notice.state()))
        .put("subject", notice.subject())
        .put("time", notice.at().toString())
        .put("datacontenttype", "application/json")
        .set("data", notice.json());
  }
}
