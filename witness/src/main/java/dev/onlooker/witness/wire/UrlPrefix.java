package dev.onlooker.witness.wire;

import java.net.URI;
import java.util.regex.Pattern;

/** A URL that a service's paths are added to, whether or not it ends in a slash. */
@Internal
public final class UrlPrefix {
  private static final Pattern END = Pattern.compile("/*(\\?.*)?$");

  private UrlPrefix() {}

  /** {@code path} starts with a slash, and takes the place of any query. */
  public static URI join(URI prefix, String path) {
    return URI.create(END.matcher(prefix.toString()).replaceFirst("") + path);
  }
}
