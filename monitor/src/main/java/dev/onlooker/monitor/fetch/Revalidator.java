package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Fetches one resource again and again, asking for it only if it has changed. */
@Internal
public final class Revalidator {
  /** Servers make validators from a time in seconds, so two quick changes can share one. */
  private static final int MAX_IN_A_ROW = 9;

  private static final Duration SETTLED = Duration.ofSeconds(60);

  private record Kept(URI url, Map<String, String> condition, Bytes body, int timesUsed) {}

  private final int maxKept;
  private volatile @Nullable Kept kept;

  /** A body of more than {@code maxKept} bytes is not kept, and so is always fetched whole. */
  public Revalidator(int maxKept) {
    this.maxKept = maxKept;
  }

  public Future<byte[]> get(Fetcher fetcher, Fetcher.Request request) {
    Kept last = kept;
    Kept usable =
        last != null && last.url.equals(request.url()) && last.timesUsed < MAX_IN_A_ROW
            ? last
            : null;
    return fetcher
        .get(usable == null ? request : request.with(usable.condition))
        .map(
            answer -> {
              if (usable != null && answer.statusCode() == 304) {
                kept = new Kept(usable.url, usable.condition, usable.body, usable.timesUsed + 1);
                return usable.body.toArray();
              }
              Map<String, String> condition = conditionFor(answer.headers());
              kept =
                  condition.isEmpty() || answer.body().length > maxKept
                      ? null
                      : new Kept(request.url(), condition, Bytes.of(answer.body()), 0);
              return answer.body();
            });
  }

  private static Map<String, String> conditionFor(MultiMap headers) {
    String tag = headers.get("ETag");
    if (tag != null) {
      return Map.of("If-None-Match", tag);
    }
    String modified = headers.get("Last-Modified");
    // RFC 9110, 8.8.2.2: a recent date cannot tell this version from the next.
    return modified != null
            && HttpDates.parse(modified)
                .filter(time -> time.plus(SETTLED).isBefore(Instant.now()))
                .isPresent()
        ? Map.of("If-Modified-Since", modified)
        : Map.of();
  }
}
