package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.Text;
import io.netty.handler.proxy.ProxyConnectException;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.WebSocket;
import io.vertx.ext.web.client.HttpResponse;
import java.net.URI;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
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
  private static final int RETRIES_AHEAD_OF_BULK = 3;
  private static final Set<String> CREDENTIALS = Set.of("Authorization", "X-API-Key", "Cookie");
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)localhost|127(\\.[0-9]{1,3}){3}|::1|\\[::1]");
  private static final Pattern PUBLIC_HEADER = Pattern.compile("(?i)content-.*|accept.*|if-.*");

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
  private final FetchSettings settings;
  private final HostPacer pacer;
  private final Dialer dialer;
  private final Connections connections;
  private final WebSockets sockets;
  private final @Nullable RequestScheduler scheduler;
  private volatile @Nullable BulkTraffic bulk;

  public Fetcher(Vertx vertx, FetchSettings settings) {
    var roots = new TrustedRoots(settings);
    this.vertx = vertx;
    this.settings = settings;
    this.pacer = new HostPacer(settings.ratePerHost(), System::nanoTime);
    this.dialer = new Dialer(vertx, settings, roots);
    this.connections = new Connections(vertx, dialer, roots, settings.timeout());
    this.sockets = new WebSockets(vertx, settings.timeout());
    this.scheduler = null;
  }

  private Fetcher(Fetcher shared, RequestScheduler scheduler) {
    this.vertx = shared.vertx;
    this.settings = shared.settings;
    this.pacer = shared.pacer;
    this.dialer = shared.dialer;
    this.connections = shared.connections;
    this.sockets = shared.sockets;
    this.scheduler = scheduler;
  }

  /**
   * A fetcher for bulk downloads over the same connections. An answer may take as long as it keeps
   * arriving, is unpacked on the event loop, and is given as it came if its gzip is damaged.
   */
  @Internal
  public Fetcher scheduledBy(RequestScheduler scheduler) {
    return new Fetcher(this, scheduler);
  }

  /** Has {@code downloads} give way to this fetcher's GETs, at the hosts that both use. */
  @Internal
  public void takePriorityOver(BulkTraffic downloads) {
    bulk = downloads;
  }

  /** What a host's allowance is kept under: its name and port. */
  @Internal
  public static String hostOf(URI url) {
    return Endpoint.of(url).authority();
  }

  public static boolean isLoopback(String host) {
    return LOOPBACK.matcher(host).matches();
  }

  /** The body of a 200 answer. */
  public Future<byte[]> get(URI url) {
    return get(new Request(url)).map(HttpResponse::body);
  }

  /** A 200 answer, a proxy's 203 in its place, or a 304 to a conditional request. */
  public Future<HttpResponse<byte[]>> get(Request request) {
    return read(request, request.url, null, MAX_REDIRECTS);
  }

  /** A POST that only reads, and so is paced, repeated and redirected as a GET is. */
  @Internal
  public Future<HttpResponse<byte[]>> query(Request request, byte[] content) {
    return read(request, request.url, content, MAX_REDIRECTS);
  }

  private Future<HttpResponse<byte[]>> read(
      Request request, URI url, byte @Nullable [] content, int redirectsLeft) {
    String what = (content == null ? "GET " : "POST ") + url;
    return Future.succeededFuture()
        .compose(
            none ->
                scheduler == null
                    ? paced(url, () -> send(what, request, url, content))
                    : scheduler.schedule(
                        what, url, meter -> send(what, request, url, content, meter)))
        .compose(
            response -> {
              int status = response.statusCode();
              if (status == 200 || status == 203 || (status == 304 && request.isConditional())) {
                return Future.succeededFuture(response);
              }
              String location = response.getHeader("Location");
              if (!REDIRECTS.contains(status) || location == null) {
                FetchException refused = refusal(what, response, secretsIn(request.headers));
                throw refused.reason().isEmpty()
                    ? refused
                    : refused.adding(": \"" + refused.reason() + '"');
              }
              if (redirectsLeft == 0) {
                throw new FetchException(what + " redirects too many times");
              }
              return read(request, redirectTarget(url, location), content, redirectsLeft - 1);
            });
  }

  private Future<HttpResponse<byte[]>> paced(URI url, Supplier<Future<HttpResponse<byte[]>>> send) {
    return after(pacer.takeTurn(url), () -> aheadOfBulk(url, send, 0))
        .map(
            response -> {
              pacer.answered(url, response.statusCode(), retryAfter(response));
              return response;
            });
  }

  /** A refusal that our own downloads may have caused is no fault of the log's. */
  private Future<HttpResponse<byte[]>> aheadOfBulk(
      URI url, Supplier<Future<HttpResponse<byte[]>>> send, int retries) {
    BulkTraffic downloads = bulk;
    if (downloads == null) {
      return send.get();
    }
    downloads.leaveTurn(url);
    return send.get()
        .compose(
            response -> {
              boolean tooMany = response.statusCode() == 429 || response.statusCode() == 503;
              Duration asked = retryAfter(response);
              return (tooMany && retries < RETRIES_AHEAD_OF_BULK
                      ? downloads.makeRoom(url, retries)
                      : Optional.<Duration>empty())
                  .map(pause -> pause.compareTo(asked) > 0 ? pause : asked)
                  .filter(pause -> asked.compareTo(settings.timeout()) <= 0)
                  .map(pause -> after(pause, () -> aheadOfBulk(url, send, retries + 1)))
                  .orElseGet(() -> Future.succeededFuture(response));
            });
  }

  private <T> Future<T> after(Duration wait, Supplier<Future<T>> call) {
    return wait.toMillis() == 0
        ? call.get()
        : vertx.timer(wait.toMillis()).compose(due -> call.get());
  }

  /**
   * Succeeds on any 2xx. The URL may be a secret, so no failure quotes any part of it. The server's
   * words may repeat the content, so they are in {@link FetchException#reason} and not the message.
   */
  public Future<HttpResponse<byte[]>> post(URI url, Map<String, String> headers, byte[] content) {
    return exchange(new Request(url).with(headers), content)
        .recover(failure -> Future.failedFuture(withoutHost(failure, url)))
        .map(response -> requireSuccess("the POST", response, url, headers));
  }

  /** A GET that succeeds and fails as {@link #post} does, and follows redirects. */
  @Internal
  public Future<HttpResponse<byte[]>> getSecret(URI url, Map<String, String> headers) {
    return getSecret(new Request(url).with(headers), url, MAX_REDIRECTS);
  }

  private Future<HttpResponse<byte[]>> getSecret(Request request, URI url, int redirectsLeft) {
    return send("the GET", request, url, null)
        .recover(failure -> Future.failedFuture(withoutHost(failure, url)))
        .compose(
            response -> {
              String location = response.getHeader("Location");
              Optional<URI> next =
                  REDIRECTS.contains(response.statusCode()) && location != null && redirectsLeft > 0
                      ? Redirects.target(url, location)
                      : Optional.empty();
              return next.isPresent()
                  ? getSecret(request, next.get(), redirectsLeft - 1)
                  : Future.succeededFuture(
                      requireSuccess("the GET", response, request.url, request.headers));
            });
  }

  private static FetchException withoutHost(Throwable failure, URI url) {
    String message = String.valueOf(failure.getMessage());
    return new FetchException(
        Endpoint.in(url)
            .map(server -> "(?i)\\S*" + Pattern.quote(server.name()) + "\\S*")
            .map(host -> message.replaceAll(host, "its host"))
            .orElse(message));
  }

  private static HttpResponse<byte[]> requireSuccess(
      String what, HttpResponse<byte[]> response, URI url, Map<String, String> headers) {
    if (response.statusCode() / 100 == 2) {
      return response;
    }
    List<String> secrets = secretsIn(headers);
    secrets.addAll(List.of(Endpoint.of(url).name(), pathAndQuery(url), url.getPath()));
    throw refusal(what, response, secrets);
  }

  /** One GET, which gives the answer whatever its status. */
  @Internal
  public Future<HttpResponse<byte[]>> exchange(Request request) {
    return send("the GET", request, request.url, null);
  }

  /** Posts {@code content}, and gives the answer whatever its status. */
  @Internal
  public Future<HttpResponse<byte[]>> exchange(Request request, byte[] content) {
    return send("the POST", request, request.url, content);
  }

  private Future<HttpResponse<byte[]>> send(
      String what, Request request, URI url, byte @Nullable [] content) {
    return send(what, request, url, content, null);
  }

  private Future<HttpResponse<byte[]>> send(
      String what,
      Request request,
      URI url,
      byte @Nullable [] content,
      RequestScheduler.@Nullable Meter meter) {
    return Future.succeededFuture()
        .compose(
            none -> {
              Endpoint server = Endpoint.of(url);
              var options =
                  new RequestOptions()
                      .setMethod(content == null ? HttpMethod.GET : HttpMethod.POST)
                      .setSsl(server.isTls())
                      .setHost(Endpoint.bracketed(server.host()))
                      .setPort(server.port())
                      .setURI(pathAndQuery(url))
                      .putHeader("user-agent", settings.userAgent())
                      .putHeader("accept", "*/*")
                      .putHeader("accept-encoding", "deflate, gzip");
              request.headers.forEach(options::putHeader);
              // A redirect must not carry a token to another server.
              if (!server.equals(Endpoint.of(request.url))) {
                CREDENTIALS.forEach(options::removeHeader);
              }
              return new Exchange(
                      vertx, connections, dialer, server, options, content, request.limit, meter)
                  .run(settings.timeout().plus(request.extraTime));
            })
        .recover(
            failure ->
                Future.failedFuture(
                    (failure instanceof FetchException known
                            ? known.after(what + " ")
                            : new FetchException(what + " failed: " + describe(failure)))
                        .adding(proxyOf(url))));
  }

  /** A proxy that the environment names is easily forgotten, so a failure says that it was used. */
  private String proxyOf(URI url) {
    try {
      return settings
          .proxyRules()
          .choose(settings.proxy(), Endpoint.of(url))
          .map(proxy -> " (through the proxy " + proxy + ")")
          .orElse("");
    } catch (FetchException unusable) {
      return "";
    }
  }

  static String pathAndQuery(URI url) {
    URI ascii = URI.create(url.toASCIIString());
    return (ascii.getRawPath().isEmpty() ? "/" : ascii.getRawPath())
        + (ascii.getRawQuery() == null ? "" : "?" + ascii.getRawQuery());
  }

  private static List<String> secretsIn(Map<String, String> headers) {
    var secrets = new ArrayList<String>();
    headers.forEach(
        (name, value) -> {
          if (!PUBLIC_HEADER.matcher(name).matches()) {
            secrets.add(value);
            secrets.add(value.substring(value.indexOf(' ') + 1));
          }
        });
    return secrets;
  }

  private static FetchException refusal(
      String what, HttpResponse<byte[]> response, List<String> secrets) {
    return new FetchException(
        what + " returned status " + response.statusCode(),
        response.statusCode(),
        retryAfter(response),
        RefusalReason.in(response, secrets));
  }

  /** How long an answer asks us to stay away, up to an hour; zero if it does not say. */
  @Internal
  public static Duration retryAfter(HttpResponse<?> response) {
    return HttpDates.retryAfter(response.headers(), Instant.now());
  }

  static URI redirectTarget(URI from, String location) {
    return Redirects.target(from, location)
        .orElseThrow(
            () ->
                new FetchException(
                    "GET "
                        + from
                        + " redirects to "
                        + Text.quote(location)
                        + ", which is not an https URL"));
  }

  /** Opens a {@code ws} or {@code wss} URL. */
  public Future<WebSocket> webSocket(URI url, Map<String, String> headers) {
    var all = new HashMap<>(Map.of("User-Agent", settings.userAgent()));
    all.putAll(headers);
    return Future.succeededFuture()
        .compose(none -> dialer.inTurn(Endpoint.of(url), route -> sockets.open(route, url, all)))
        .recover(
            e ->
                Future.failedFuture(
                    new FetchException(url + " failed: " + describe(e) + proxyOf(url))));
  }

  /**
   * Has a client of another protocol reach its server by the same rules. {@code conversation} is
   * called for one route after another, for as long as it fails to connect. Its failure is passed
   * on as it is.
   *
   * @param scheme such as {@code smtp}, which chooses among the environment's proxies
   */
  @Internal
  public <T> Future<T> overTcp(
      String scheme, String host, int port, Function<TcpRoute, Future<T>> conversation) {
    return Future.succeededFuture()
        .compose(none -> dialer.inTurn(new Endpoint(scheme, host, port), conversation));
  }

  /** The innermost cause is the one that says what is wrong, such as an expired certificate. */
  public static String describe(Throwable failure) {
    String message = failure.getClass().getSimpleName();
    String advice = "";
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      message = Objects.requireNonNullElse(cause.getMessage(), message);
      if (cause instanceof ProxyConnectException) {
        // Netty's words begin with the protocol, the kind of login and both addresses.
        message = message.replaceFirst("^.* => \\S+, (status: )?", "the proxy answered: ");
      }
      if (cause instanceof CertPathBuilderException) {
        advice = "; if a private CA signed its certificate, name that in http.extraCaFile";
      }
      if (cause instanceof UnknownHostException) {
        break;
      }
    }
    return Text.printable(Text.clip(message, 200)) + advice;
  }
}
