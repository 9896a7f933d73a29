package dev.onlooker.monitor.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fetch.Fetcher;
import io.vertx.core.Future;
import java.net.URI;

/** Posts the alert's JSON. */
public record Webhook(String name, URI url) implements Channel {
  @Override
  public Future<Void> send(Alert alert, Fetcher http) {
    return http.post(url, "application/json", alert.toJson().toString().getBytes(UTF_8));
  }

  @Override
  public String toString() {
    return name;
  }
}
