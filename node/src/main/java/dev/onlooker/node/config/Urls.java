package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.net.URISyntaxException;

/** URLs as users and lists give them. */
@Internal
public final class Urls {
  private Urls() {}

  /** An http or https URL. It may be shown in public, so it holds no login. */
  static URI parse(String text) throws MalformedException {
    try {
      var url = new URI(text);
      if (url.getUserInfo() != null) {
        throw new MalformedException(
            "this url may be shown in public, so it cannot hold a user or password");
      }
      if (text.matches("(?i)https?://[^#]*") && url.getHost() != null && url.getPort() <= 65535) {
        return url;
      }
    } catch (URISyntaxException e) {
      // Reported below, like any other unusable URL.
    }
    throw new MalformedException(
        Text.quote(text) + " is not an http or https URL, such as https://example.com/log");
  }

  /** The same, but plain http needs a loopback host or {@code allowHttp}. */
  static URI secure(Setting url, Setting allowHttp) {
    return secure(url, Urls::parse, allowHttp);
  }

  static URI secure(Setting url, Setting.Parser<URI> parser, Setting allowHttp) {
    URI parsed = url.as(parser);
    if (!allowHttp.flag() && !isSecure(parsed)) {
      throw url.error("this url must be https; set \"allowHttp: true\" to use it anyway");
    }
    return parsed;
  }

  /** The same for a command's option. */
  public static URI secure(String option, String text) {
    try {
      URI url = LogReader.prefix(parse(text), SourceType.AGTP);
      if (!isSecure(url)) {
        throw new MalformedException("this url must be https");
      }
      return url;
    } catch (MalformedException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  /** An http or https URL from the command line. */
  public static URI any(String option, String text) {
    try {
      return parse(text);
    } catch (MalformedException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  private static boolean isSecure(URI url) {
    return url.getScheme().equalsIgnoreCase("https") || Fetcher.isLoopback(url.getHost());
  }

  /** An http or https URL whose path or query may be a token, so errors never quote it. */
  static URI secret(String text) throws MalformedException {
    try {
      return parse(text);
    } catch (MalformedException e) {
      throw new MalformedException("expected an http or https URL, with no user or password");
    }
  }

  /** Errors never quote it, since it may hold a password. */
  static URI proxy(String text) throws MalformedException {
    try {
      var url = new URI(text);
      if (text.matches("(http|socks5)://.*")
          && url.getHost() != null
          && url.getPort() > 0
          && url.getPort() <= 65535) {
        return url;
      }
    } catch (URISyntaxException e) {
      // Reported below.
    }
    throw new MalformedException("expected http://host:port or socks5://host:port");
  }
}
