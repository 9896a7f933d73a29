package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import io.vertx.core.Future;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Map;

/** An application's way to an access token: the client credentials grant of RFC 6749, 4.4. */
public record OAuthClient(URI tokenUrl, String id, String secret, String scope) {
  public static final String EXCHANGE_ONLINE_SCOPE = "https://outlook.office365.com/.default";

  /** A rejected secret is rejected again, and providers throttle those who insist. */
  private static final Duration AFTER_REJECTION = Duration.ofMinutes(1);

  /** A new one each time. Notices are rare, so one that was kept would mostly have expired. */
  Future<String> token(Fetcher http) {
    String form =
        "grant_type=client_credentials&client_id=%s&client_secret=%s&scope=%s"
            .formatted(encode(id), encode(secret), encode(scope));
    return http.post(
            tokenUrl,
            Map.of("Content-Type", "application/x-www-form-urlencoded"),
            form.getBytes(UTF_8))
        .recover(failure -> Future.failedFuture(explain(failure)))
        .map(answer -> tokenIn(answer.body()));
  }

  /** The status is left out, since it says nothing of the notice. */
  private static FetchException explain(Throwable failure) {
    String message = "no token came from oauth.tokenUrl: " + failure.getMessage();
    if (!(failure instanceof FetchException refused)) {
      return new FetchException("no token came from oauth.tokenUrl");
    }
    return refused.status() == 400 || refused.status() == 401
        ? new FetchException(message + "; has the client secret expired?", 0, AFTER_REJECTION)
        : new FetchException(message, 0, refused.retryAfter());
  }

  private static String tokenIn(byte[] answer) {
    try {
      if (new JsonObject(new String(answer, UTF_8)).getValue("access_token")
          instanceof String token) {
        return token;
      }
    } catch (DecodeException e) {
      // Its message would quote the answer.
    }
    throw new FetchException("the answer from oauth.tokenUrl has no access_token");
  }

  private static String encode(String value) {
    return URLEncoder.encode(value, UTF_8);
  }

  @Override
  public String toString() {
    return id;
  }
}
