package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Optional;
import java.util.regex.Pattern;

/** Works out where a {@code Location} header leads. */
final class Redirects {
  /** What servers leave unescaped, and {@link URI} refuses. */
  private static final Pattern UNESCAPED =
      Pattern.compile("[^!-~]|[\"<>\\\\^`{|}]|%(?!\\p{XDigit}{2})");

  private Redirects() {}

  /** Empty if it is no URL, or leads from https down to http. */
  static Optional<URI> target(URI from, String location) {
    try {
      URI to = resolve(from, escape(location.strip().replaceFirst("#.*", "")));
      Optional<String> scheme = Endpoint.in(to).map(Endpoint::scheme);
      if (scheme.equals(Optional.of("https"))
          || (scheme.equals(Optional.of("http")) && !Endpoint.of(from).isTls())) {
        return Optional.of(to);
      }
    } catch (URISyntaxException e) {
      // It is like any other target that we do not follow.
    }
    return Optional.empty();
  }

  /** A header's bytes arrive as one character each. */
  private static String escape(String location) {
    return UNESCAPED
        .matcher(location)
        .replaceAll(found -> "%%%02X".formatted(found.group().getBytes(ISO_8859_1)[0]));
  }

  /** {@link URI#resolve} follows RFC 2396, which differs for a bare query and for an empty path. */
  private static URI resolve(URI from, String location) throws URISyntaxException {
    String path = from.getRawPath().isEmpty() ? "/" : from.getRawPath();
    var base = new URI(from.getScheme() + "://" + from.getRawAuthority() + path);
    return location.startsWith("?") ? new URI(base + location) : base.resolve(new URI(location));
  }
}
