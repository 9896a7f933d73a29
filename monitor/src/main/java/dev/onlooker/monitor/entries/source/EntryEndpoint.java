package dev.onlooker.monitor.entries.source;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.wire.UrlPrefix;
import io.vertx.core.Future;
import io.vertx.ext.web.client.HttpResponse;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** The resources under one log's URL, with limits that fit entries. */
final class EntryEndpoint {
  /** A full bundle of the longest entries is just over 16 MiB. */
  static final int MAX_BODY = 17 << 20;

  private final Fetcher fetcher;
  private final String prefix;
  private final Runnable onClose;

  EntryEndpoint(Fetcher fetcher, URI base, Runnable onClose) {
    this.fetcher = fetcher;
    this.prefix = UrlPrefix.join(base, "/").toString();
    this.onClose = onClose;
  }

  Future<Answer> get(String path, boolean again) {
    return get(request(path, Map.of(), again));
  }

  Future<Answer> getJson(String path, boolean again) {
    return get(request(path, Map.of("Accept", "application/json"), again));
  }

  Future<Answer> postJson(String path, byte[] content, boolean again) {
    Fetcher.Request request =
        request(
            path, Map.of("Accept", "application/json", "Content-Type", "application/json"), again);
    return fetcher.query(request, content).map(response -> answer("POST ", request, response));
  }

  void close() {
    onClose.run();
  }

  private Future<Answer> get(Fetcher.Request request) {
    return fetcher.get(request).map(response -> answer("GET ", request, response));
  }

  private static Answer answer(
      String method, Fetcher.Request request, HttpResponse<byte[]> response) {
    return new Answer(method + request.url(), response.body());
  }

  private Fetcher.Request request(String path, Map<String, String> headers, boolean again) {
    var all = new HashMap<>(headers);
    if (again) {
      all.put("Cache-Control", "no-cache");
      all.put("Pragma", "no-cache");
    }
    return new Fetcher.Request(URI.create(prefix + path), all, MAX_BODY, Duration.ZERO);
  }
}
