package dev.onlooker.monitor.trail.follow;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.Revalidator;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.monitor.trail.input.TextRecords;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A trail at a URL: one file, or an intent's events and checkpoints from OpenIntent's REST API. */
final class RemoteTrail implements Place {
  private static final int MAX_BYTES = 64 << 20;
  private static final int PAGE = 1000;
  private static final Pattern INTENT = Pattern.compile("(.*/api/v1)/intents/([^/?]+)(/events)?/?");

  private final TrailSpec spec;
  private final Fetcher http;
  private final Revalidator revalidator = new Revalidator(MAX_BYTES);
  private volatile Optional<Hash> last = Optional.empty();

  RemoteTrail(TrailSpec spec, Fetcher http) {
    this.spec = spec;
    this.http = http;
  }

  @Override
  public Future<Optional<Copy>> changes() {
    Matcher intent = INTENT.matcher(spec.place().toString());
    Future<byte[]> content =
        spec.type() == TrailType.OPENINTENT && intent.matches()
            ? ofIntent(intent.group(1), intent.group(2))
            : revalidator.get(http, request(spec.place()));
    return content.compose(
        bytes ->
            offTheLoop(
                () -> {
                  Optional<Hash> before = last;
                  last = Optional.of(Hash.sha256(bytes));
                  if (new String(bytes, 0, Math.min(bytes.length, 64), ISO_8859_1)
                      .matches("(?is)\\s*<(!doctype html|html).*")) {
                    throw new FetchException(
                        "GET "
                            + spec.place()
                            + " returned an HTML page, not a trail; check the url");
                  }
                  return last.equals(before)
                      ? Optional.empty()
                      : Optional.of(new Copy(List.of(Input.of(bytes)), true, () -> true));
                }));
  }

  private Fetcher.Request request(URI url) {
    return new Fetcher.Request(url, spec.headers(), MAX_BYTES, Duration.ofMinutes(1));
  }

  private static <T> Future<T> offTheLoop(Callable<T> work) {
    return requireNonNull(Vertx.currentContext()).executeBlocking(work, false);
  }

  /**
   * Checkpoints are asked for first, so that none covers an event that came too late to be listed.
   */
  private Future<byte[]> ofIntent(String api, String id) {
    return list(api + "/checkpoints?intent_id=" + id)
        .compose(
            checkpoints ->
                eventsFrom(
                        api + "/intents/" + id + "/events",
                        0,
                        new LinkedHashMap<>(),
                        new AtomicLong())
                    .compose(
                        events ->
                            offTheLoop(
                                () -> {
                                  var lines = new ByteArrayOutputStream();
                                  Stream.concat(
                                          events.stream()
                                              .sorted(
                                                  Comparator.<ObjectNode>comparingLong(
                                                          event -> event.path("sequence").asLong())
                                                      .thenComparing(
                                                          event ->
                                                              event.path("created_at").asText())
                                                      .thenComparing(
                                                          event -> event.path("id").asText())),
                                          checkpoints.stream()
                                              .filter(
                                                  checkpoint ->
                                                      checkpoint
                                                          .path("intent_id")
                                                          .asText()
                                                          .equals(id))
                                              .sorted(
                                                  Comparator.comparingLong(
                                                      checkpoint ->
                                                          checkpoint
                                                              .path("first_sequence")
                                                              .asLong())))
                                      .forEach(
                                          value ->
                                              lines.writeBytes(
                                                  Bytes.concat(
                                                      Canonical.UNSORTED.of(value),
                                                      new byte[] {'\n'})));
                                  return lines.toByteArray();
                                })));
  }

  /**
   * The newest come first, so an event that is added meanwhile makes another appear twice, and
   * hides none.
   */
  private Future<Collection<ObjectNode>> eventsFrom(
      String url, int offset, Map<String, ObjectNode> byId, AtomicLong bytes) {
    return list(url + "?limit=" + PAGE + "&offset=" + offset, bytes)
        .compose(
            page -> {
              int before = byId.size();
              page.forEach(event -> byId.putIfAbsent(event.path("id").asText(), event));
              return page.size() < PAGE || byId.size() == before
                  ? Future.succeededFuture(byId.values())
                  : eventsFrom(url, offset + PAGE, byId, bytes);
            });
  }

  private Future<List<ObjectNode>> list(String url) {
    return list(url, new AtomicLong())
        .recover(
            failure ->
                failure instanceof FetchException refused && refused.status() == 404
                    ? Future.succeededFuture(List.of())
                    : Future.failedFuture(failure));
  }

  private Future<List<ObjectNode>> list(String url, AtomicLong bytes) {
    return http.get(request(URI.create(url)))
        .compose(
            answer ->
                offTheLoop(
                    () -> {
                      if (bytes.addAndGet(answer.body().length) > MAX_BYTES) {
                        throw new FetchException(
                            "the intent's events are over the limit of 64 MiB");
                      }
                      var items = new ArrayList<ObjectNode>();
                      try {
                        TextRecords.forEach(
                            new ByteArrayInputStream(answer.body()),
                            new Walk(spec.rules(), leaf -> {}),
                            items::add);
                      } catch (Broken e) {
                        throw new FetchException(
                            "GET " + url + " did not return a list: " + e.getMessage());
                      }
                      return items;
                    }));
  }

  @Override
  public void forget() {
    last = Optional.empty();
  }
}
