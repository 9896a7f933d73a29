package dev.onlooker.monitor.source;

import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.http.PoolOptions;
import io.vertx.ext.web.client.HttpResponse;
import io.vertx.ext.web.client.WebClient;
import io.vertx.ext.web.client.WebClientOptions;
import io.vertx.ext.web.client.impl.ClientPhase;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** GET requests to logs, each bounded in size and in time. */
public final class Fetcher {
  private static final int MAX_REDIRECTS = 5;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
  private static final Duration MAX_RETRY_AFTER = Duration.ofHours(1);

  /** Many logs can share a host, and a small pool would let a slow one hold up the rest. */
  private static final int CONNECTIONS_PER_HOST = 1024;

  private final Vertx vertx;
  private final WebClient client;
  private final Duration timeout;

  /** {@code timeout} covers a whole request, from the name lookup to the last byte. */
  public Fetcher(Vertx vertx, String userAgent, Duration timeout) {
    this.vertx = vertx;
    this.timeout = timeout;
    var options = new WebClientOptions().setUserAgent(userAgent).setFollowRedirects(false);
    options.setDecompressionSupported(true);
    var pool =
        new PoolOptions()
            .setHttp1MaxSize(CONNECTIONS_PER_HOST)
            .setMaxWaitQueueSize(16 * CONNECTIONS_PER_HOST);
    this.client = WebClient.create(vertx, options, pool);
    client.addInterceptor(
        call -> {
          if (call.phase() == ClientPhase.SEND_REQUEST
              && call.request().bodyCodec() instanceof BoundedBody body) {
            body.attach(call.clientRequest());
          }
          call.next();
        });
  }

  /** The body of a 200 answer. Fails with {@link FetchException}. */
  public Future<byte[]> get(URI url) {
    return get(url, MAX_REDIRECTS);
  }

  private Future<byte[]> get(URI url, int redirectsLeft) {
    return send(url)
        .compose(
            response -> {
              int status = response.statusCode();
              if (status == 200) {
                return Future.succeededFuture(response.body());
              }
              String location = response.getHeader("Location");
              if (!REDIRECTS.contains(status) || location == null) {
                throw new FetchException(
                    "GET " + url + " returned status " + status,
                    status,
                    retryAfter(response.getHeader("Retry-After")));
              }
              if (redirectsLeft == 0) {
                throw new FetchException("GET " + url + " redirects too many times");
              }
              return get(redirectTarget(url, location), redirectsLeft - 1);
            });
  }

  private Future<HttpResponse<byte[]>> send(URI url) {
    Promise<HttpResponse<byte[]>> answer = Promise.promise();
    var body = new BoundedBody(why -> answer.tryFail(new FetchException("GET " + url + " " + why)));
    long deadline =
        vertx.setTimer(
            timeout.toMillis(), id -> body.abort("took longer than " + timeout.toMillis() + " ms"));
    Future.succeededFuture()
        .compose(none -> client.getAbs(url.toASCIIString()).as(body).send())
        .onSuccess(answer::tryComplete)
        .onFailure(
            e -> answer.tryFail(new FetchException("GET " + url + " failed: " + describe(e))));
    return answer.future().andThen(done -> vertx.cancelTimer(deadline));
  }

  static URI redirectTarget(URI from, String location) {
    try {
      URI to = from.resolve(new URI(location));
      boolean staysSafe =
          "https".equalsIgnoreCase(to.getScheme())
              || ("http".equalsIgnoreCase(to.getScheme())
                  && "http".equalsIgnoreCase(from.getScheme()));
      if (staysSafe && to.getHost() != null) {
        return to;
      }
    } catch (URISyntaxException e) {
      // Reported below, like any other target that we do not follow.
    }
    throw new FetchException(
        "GET " + from + " redirects to " + Text.quote(location) + ", which is not an https URL");
  }

  private static Duration retryAfter(@Nullable String header) {
    if (header == null) {
      return Duration.ZERO;
    }
    try {
      Duration asked =
          header.matches("[0-9]{1,18}")
              ? Duration.ofSeconds(Long.parseLong(header))
              : Duration.between(
                  Instant.now(), DateTimeFormatter.RFC_1123_DATE_TIME.parse(header, Instant::from));
      return asked.isNegative() ? Duration.ZERO : Collections.min(List.of(asked, MAX_RETRY_AFTER));
    } catch (DateTimeParseException e) {
      return Duration.ZERO;
    }
  }

  /** The innermost cause is the one that says what is wrong, such as an expired certificate. */
  private static String describe(Throwable failure) {
    String message = failure.getClass().getSimpleName();
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      message = Objects.requireNonNullElse(cause.getMessage(), message);
      if (cause instanceof UnknownHostException) {
        break;
      }
    }
    return Text.printable(Text.clip(message, 200));
  }
}
