package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.WebSocket;
import io.vertx.core.http.WebSocketClient;
import io.vertx.core.http.WebSocketClientOptions;
import io.vertx.core.http.WebSocketConnectOptions;
import io.vertx.core.net.PemTrustOptions;
import io.vertx.core.net.ProxyOptions;
import io.vertx.core.net.ProxyType;
import io.vertx.ext.web.client.HttpResponse;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Requests, each bounded in size and in time. Futures fail with {@link FetchException}. */
public final class Fetcher {
  private static final int MAX_REDIRECTS = 5;
  private static final int MAX_MESSAGE = 16 << 20;
  private static final Set<String> CREDENTIALS = Set.of("Authorization", "X-API-Key");
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
  private static final Duration MAX_RETRY_AFTER = Duration.ofHours(1);
  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)localhost|127(\\.[0-9]{1,3}){3}|::1|\\[::1]");

  /** Many logs can share a host, and a small pool would let a slow one hold up the rest. */
  private static final int CONNECTIONS_PER_HOST = 1024;

  /**
   * What to fetch.
   *
   * @param limit the most bytes to take, after decompression
   * @param extraTime what to allow beyond the usual timeout
   */
  public record Request(URI url, Map<String, String> headers, int limit, Duration extraTime) {
    public Request(URI url) {
      this(url, Map.of(), Limits.MESSAGE_BYTES, Duration.ZERO);
    }

    public Request with(Map<String, String> more) {
      var all = new HashMap<>(headers);
      all.putAll(more);
      return new Request(url, all, limit, extraTime);
    }

    private boolean isConditional() {
      return headers.keySet().stream().anyMatch(name -> name.startsWith("If-"));
    }
  }

  private final Vertx vertx;
  private final HttpClient client;
  private final WebSocketClient sockets;
  private final String userAgent;
  private final Duration timeout;
  private final HostPacer pacer;

  public Fetcher(Vertx vertx, FetchSettings settings) {
    this.vertx = vertx;
    this.timeout = settings.timeout();
    this.pacer = new HostPacer(settings.ratePerHost(), System::nanoTime);
    this.userAgent = settings.userAgent();
    var options = new HttpClientOptions().setDecompressionSupported(true);
    settings.proxy().map(Fetcher::proxyOptions).ifPresent(options::setProxyOptions);
    settings
        .authorities()
        .ifPresent(
            pem -> options.setTrustOptions(new PemTrustOptions().addCertValue(Buffer.buffer(pem))));
    this.sockets =
        vertx.createWebSocketClient(
            new WebSocketClientOptions()
                .setMaxFrameSize(MAX_MESSAGE)
                .setMaxMessageSize(MAX_MESSAGE)
                .setMaxConnections(CONNECTIONS_PER_HOST)
                .setProxyOptions(options.getProxyOptions())
                .setTrustOptions(options.getTrustOptions()));
    var pool =
        new PoolOptions()
            .setHttp1MaxSize(CONNECTIONS_PER_HOST)
            .setMaxWaitQueueSize(16 * CONNECTIONS_PER_HOST);
    this.client =
        vertx
            .httpClientBuilder()
            .with(options)
            .with(pool)
            // The request fails with the cause. Vert.x would log it too, as an error of ours.
            .withConnectHandler(connection -> connection.exceptionHandler(failure -> {}))
            .build();
  }

  private static ProxyOptions proxyOptions(URI proxy) {
    var options =
        new ProxyOptions()
            .setType(proxy.getScheme().equals("socks5") ? ProxyType.SOCKS5 : ProxyType.HTTP)
            .setHost(proxy.getHost())
            .setPort(proxy.getPort());
    if (proxy.getUserInfo() != null) {
      String[] login = proxy.getUserInfo().split(":", 2);
      options.setUsername(login[0]).setPassword(login.length > 1 ? login[1] : "");
    }
    return options;
  }

  public static boolean isLoopback(String host) {
    return LOOPBACK.matcher(host).matches();
  }

  /** The body of a 200 answer. */
  public Future<byte[]> get(URI url) {
    return get(new Request(url)).map(HttpResponse::body);
  }

  /** A 200 answer, or a 304 to a conditional request. */
  public Future<HttpResponse<byte[]>> get(Request request) {
    return get(request, request.url, MAX_REDIRECTS);
  }

  private Future<HttpResponse<byte[]>> get(Request request, URI url, int redirectsLeft) {
    return Future.succeededFuture()
        .map(none -> pacer.takeTurn(url).toMillis())
        .compose(
            wait ->
                wait == 0
                    ? fetch(request, url)
                    : vertx.timer(wait).compose(due -> fetch(request, url)))
        .compose(
            response -> {
              int status = response.statusCode();
              Duration retryAfter = retryAfter(response.getHeader("Retry-After"));
              pacer.answered(url, status, retryAfter);
              if (status == 200 || (status == 304 && request.isConditional())) {
                return Future.succeededFuture(response);
              }
              String location = response.getHeader("Location");
              if (!REDIRECTS.contains(status) || location == null) {
                throw new FetchException(
                    "GET " + url + " returned status " + status, status, retryAfter);
              }
              if (redirectsLeft == 0) {
                throw new FetchException("GET " + url + " redirects too many times");
              }
              return get(request, redirectTarget(url, location), redirectsLeft - 1);
            });
  }

  private Future<HttpResponse<byte[]>> fetch(Request request, URI url) {
    boolean sameServer = url.resolve("/").equals(request.url.resolve("/"));
    return send(
        "GET " + url,
        request,
        () -> {
          RequestOptions call = options(HttpMethod.GET, url, request.headers);
          // A redirect must not carry a token to another server.
          if (!sameServer) {
            CREDENTIALS.forEach(call::removeHeader);
          }
          return call;
        },
        HttpClientRequest::send);
  }

  private RequestOptions options(HttpMethod method, URI url, Map<String, String> headers) {
    var options =
        new RequestOptions()
            .setMethod(method)
            .setAbsoluteURI(url.toASCIIString())
            .putHeader("user-agent", userAgent);
    headers.forEach(options::putHeader);
    return options;
  }

  /** Opens a {@code ws} or {@code wss} URL. */
  public Future<WebSocket> webSocket(URI url, Map<String, String> headers) {
    var options =
        new WebSocketConnectOptions()
            .setAbsoluteURI(url.toASCIIString())
            .setTimeout(timeout.toMillis())
            .setAllowOriginHeader(false);
    headers.forEach(options::addHeader);
    return sockets
        .connect(options)
        .recover(e -> Future.failedFuture(new FetchException(url + " failed: " + describe(e))));
  }

  /** Succeeds on any 2xx. The URL may be a secret, so no failure quotes any part of it. */
  public Future<HttpResponse<byte[]>> post(URI url, Map<String, String> headers, byte[] content) {
    return send(
            "the POST",
            new Request(url),
            () -> options(HttpMethod.POST, url, headers),
            call -> call.send(Buffer.buffer(content)))
        .recover(
            failure ->
                Future.failedFuture(
                    new FetchException(
                        String.valueOf(failure.getMessage())
                            .replaceAll(
                                "(?i)\\S*" + Pattern.quote(url.getHost()) + "\\S*", "its host"))))
        .compose(
            response ->
                response.statusCode() / 100 == 2
                    ? Future.succeededFuture(response)
                    : Future.failedFuture(
                        new FetchException(
                            "the POST returned status " + response.statusCode(),
                            response.statusCode(),
                            retryAfter(response.getHeader("Retry-After")))));
  }

  private Future<HttpResponse<byte[]>> send(
      String what,
      Request request,
      Supplier<RequestOptions> options,
      Function<HttpClientRequest, Future<HttpClientResponse>> send) {
    Promise<HttpResponse<byte[]>> answer = Promise.promise();
    var body =
        new BoundedBody(request.limit, why -> answer.tryFail(new FetchException(what + " " + why)));
    long allowed = timeout.plus(request.extraTime).toMillis();
    long deadline =
        vertx.setTimer(allowed, id -> body.abort("took longer than " + allowed + " ms"));
    Future.succeededFuture()
        .compose(none -> client.request(options.get()))
        .compose(call -> body.read(call, send))
        .onSuccess(answer::tryComplete)
        .onFailure(e -> answer.tryFail(new FetchException(what + " failed: " + describe(e))));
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
    Duration asked =
        header.matches("[0-9]{1,18}")
            ? Duration.ofSeconds(Long.parseLong(header))
            : date(header).map(time -> Duration.between(Instant.now(), time)).orElse(Duration.ZERO);
    return asked.isNegative() ? Duration.ZERO : Collections.min(List.of(asked, MAX_RETRY_AFTER));
  }

  static Optional<Instant> date(String header) {
    try {
      return Optional.of(DateTimeFormatter.RFC_1123_DATE_TIME.parse(header, Instant::from));
    } catch (DateTimeParseException e) {
      return Optional.empty();
    }
  }

  /** The innermost cause is the one that says what is wrong, such as an expired certificate. */
  public static String describe(Throwable failure) {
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
