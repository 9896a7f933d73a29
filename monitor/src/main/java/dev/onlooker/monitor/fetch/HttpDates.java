package dev.onlooker.monitor.fetch;

import io.netty.handler.codec.DateFormatter;
import io.vertx.core.MultiMap;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Date;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Times in headers, in the forms that servers write and not only the one that they should. */
final class HttpDates {
  private static final Duration MAX_RETRY_AFTER = Duration.ofHours(1);
  private static final Pattern SECONDS =
      Pattern.compile("([0-9]+(?:\\.[0-9]+)?)(?: ?s\\w*)?(,.*)?");
  private static final Pattern OFFSET = Pattern.compile(":[0-9]{2} ?(?:GMT|UTC)?([+-][0-9]{4})\\b");

  private HttpDates() {}

  /** How long an answer asks us to stay away; zero if it does not say. */
  static Duration retryAfter(MultiMap headers, Instant now) {
    String header = headers.get("Retry-After");
    if (header == null) {
      return Duration.ZERO;
    }
    Matcher seconds = SECONDS.matcher(header.strip());
    if (seconds.matches()) {
      return Duration.ofMillis(
          (long)
              Math.min(
                  1000 * Double.parseDouble(seconds.group(1)),
                  (double) MAX_RETRY_AFTER.toMillis()));
    }
    // The time is by the server's clock, which need not agree with ours.
    Instant sent = Optional.ofNullable(headers.get("Date")).flatMap(HttpDates::parse).orElse(now);
    Duration asked = parse(header).map(time -> Duration.between(sent, time)).orElse(Duration.ZERO);
    if (asked.isNegative()) {
      return Duration.ZERO;
    }
    return asked.compareTo(MAX_RETRY_AFTER) > 0 ? MAX_RETRY_AFTER : asked;
  }

  @SuppressWarnings("JavaUtilDate") // It is what Netty's parser gives.
  static Optional<Instant> parse(String header) {
    try {
      Date date = DateFormatter.parseHttpDate(header);
      if (date == null) {
        return Optional.of(OffsetDateTime.parse(header.strip()).toInstant());
      }
      // That parser takes every zone for GMT.
      Matcher offset = OFFSET.matcher(header);
      int ahead = offset.find() ? ZoneOffset.of(offset.group(1)).getTotalSeconds() : 0;
      return Optional.of(date.toInstant().minusSeconds(ahead));
    } catch (DateTimeException | IllegalArgumentException e) {
      return Optional.empty();
    }
  }
}
