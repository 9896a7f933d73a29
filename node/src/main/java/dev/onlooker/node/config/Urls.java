package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.IDN;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** URLs as users and lists give them. */
@Internal
public final class Urls {
  private static final Pattern HOST = Pattern.compile("(?i)https?://([^/?#:@]+)");

  /** What is left of a head's address, or of a witness's route, when it is pasted whole. */
  private static final String ANY_HEAD =
      "checkpoint|checkpoint\\.txt|ct/v1/get-sth|ct/v1/?|api/v1/log/?|get-tree-head";

  private static final String WITNESS_ROUTE =
      "(v1/logs/)?\\p{XDigit}{64}/checkpoint|checkpoint|add-checkpoint"
          + "|v1/(witness|gossip|check|status|logs)";

  private Urls() {}

  /** An http or https URL. It may be shown in public, so it holds no login. */
  static URI parse(String typed) throws MalformedException {
    String text = withAsciiHost(PastedText.unwrap(typed).replaceFirst("^<(.*)>$", "$1"));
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
        Text.quote(typed)
            + " is not an http or https URL"
            + flawOf(text).orElse(", such as https://example.com/log"));
  }

  private static String withAsciiHost(String text) {
    Matcher host = HOST.matcher(text);
    if (!host.lookingAt() || host.group(1).chars().allMatch(c -> c < 128)) {
      return text;
    }
    try {
      return text.substring(0, host.start(1))
          + IDN.toASCII(host.group(1))
          + text.substring(host.end());
    } catch (IllegalArgumentException e) {
      return text;
    }
  }

  /** Why it is not a URL, in words that quote none of it. */
  private static Optional<String> flawOf(String text) {
    Matcher host = HOST.matcher(text);
    if (!host.lookingAt()) {
      return Optional.of(": it must start with https:// or http://");
    }
    if (text.chars().anyMatch(c -> Character.isSpaceChar(c) || Character.isWhitespace(c))) {
      return Optional.of(": it has a space or a line break; remove it, or write a space as %20");
    }
    if (text.contains("#")) {
      return Optional.of(": remove the # and what follows it");
    }
    if (host.group(1).contains("_")) {
      return Optional.of(": a host's name cannot have an underscore; use its address, or an alias");
    }
    return text.substring(host.end()).matches(":[0-9]{5,}(/.*)?")
        ? Optional.of(": a port is at most 65535")
        : Optional.empty();
  }

  /**
   * The prefix that a log's paths are added to, given that or the address of its head. It has no
   * query, except the one that names a Rekor shard.
   */
  static URI logPrefix(URI url, SourceType type) throws MalformedException {
    if (url.getQuery() != null
        && !(type == SourceType.REKOR_V1 && url.getQuery().matches("treeID=[0-9]+"))) {
      throw new MalformedException("this url cannot have a query");
    }
    // These two are ordinary words, which could well end the prefix of another kind of log.
    return without(
        url,
        switch (type) {
          case SUMDB -> ANY_HEAD + "|latest";
          case AGTP -> ANY_HEAD + "|sth";
          default -> ANY_HEAD;
        });
  }

  /** The prefix that a witness's paths are added to, given that or one of its routes. */
  public static URI witnessPrefix(URI url) throws MalformedException {
    if (url.getQuery() != null) {
      throw new MalformedException("this url cannot have a query");
    }
    return without(url, WITNESS_ROUTE);
  }

  private static URI without(URI url, String endings) {
    Pattern ending = Pattern.compile("/(" + endings + ")$");
    Matcher found = ending.matcher(url.getRawPath());
    if (!found.find()) {
      return url;
    }
    String path = url.getRawPath().substring(0, found.start());
    // A prefix is stored and read again, and a slash keeps it from losing a second ending then.
    return URI.create(
        url.getScheme()
            + "://"
            + url.getRawAuthority()
            + path
            + (ending.matcher(path).find() ? "/" : "")
            + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery()));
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

  /** The same for an option that names an AGTP log or a node. */
  public static URI secure(String option, String text) {
    try {
      URI url = logPrefix(witnessPrefix(parse(text)), SourceType.AGTP);
      if (!isSecure(url)) {
        throw new MalformedException("this url must be https");
      }
      return url;
    } catch (MalformedException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  /** The http or https URL of a witness, from the command line. */
  public static URI any(String option, String text) {
    try {
      return without(parse(text), WITNESS_ROUTE);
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
      throw new MalformedException(
          "expected an http or https URL" + flawOf(text).orElse(", with no user or password"));
    }
  }
}
