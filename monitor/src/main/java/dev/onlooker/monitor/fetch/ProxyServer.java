package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.net.ClientSSLOptions;
import io.vertx.core.net.ProxyOptions;
import io.vertx.core.net.ProxyType;
import io.vertx.core.net.TrustOptions;
import java.net.URI;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A proxy, and the account on it. */
@Internal
public record ProxyServer(String scheme, String host, int port, Optional<Login> login) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:(\\w+)://)?(?:([^:/]*)(?::(.*))?@)?([\\w.-]+|\\[[0-9a-fA-F:.]+])(?::([0-9]{1,5}))?/?");

  /** Whichever SOCKS it is, the proxy looks the name up. */
  private static final Map<String, ProxyType> TYPES =
      Map.of(
          "http", ProxyType.HTTP,
          "https", ProxyType.HTTPS,
          "socks4", ProxyType.SOCKS4,
          "socks4a", ProxyType.SOCKS4,
          "socks5", ProxyType.SOCKS5,
          "socks5h", ProxyType.SOCKS5);

  /** An account. */
  public record Login(String username, String password) {
    @Override
    public String toString() {
      return username;
    }
  }

  /**
   * Reads a proxy as curl does: the scheme is http and the port 1080 unless they are given. Errors
   * never quote the text, since it may hold a password.
   */
  public static ProxyServer parse(String text) throws MalformedException {
    Matcher parts = FORM.matcher(text.strip());
    if (parts.matches()) {
      String scheme = Objects.requireNonNullElse(parts.group(1), "http").toLowerCase(Locale.ROOT);
      int usualPort = scheme.equals("https") ? 443 : 1080;
      int port = parts.group(5) == null ? usualPort : Integer.parseInt(parts.group(5));
      var server = new Endpoint(scheme, parts.group(4), port);
      if (TYPES.containsKey(scheme)
          && port > 0
          && port <= 65535
          && (!parts.group(4).startsWith("[") || server.address().isPresent())) {
        String password = Objects.requireNonNullElse(parts.group(3), "");
        return new ProxyServer(
            scheme,
            server.host(),
            port,
            Optional.ofNullable(parts.group(2))
                .map(user -> new Login(decode(user), decode(password))));
      }
    }
    throw new MalformedException("expected http://host:port or socks5://host:port");
  }

  private static String decode(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  /** With the password. */
  public URI url() {
    String account =
        login.map(given -> encode(given.username) + ":" + encode(given.password) + "@").orElse("");
    return URI.create(scheme + "://" + account + endpoint().authority());
  }

  Endpoint endpoint() {
    return new Endpoint(scheme, host, port);
  }

  /** {@code at} is its host, or one of that host's addresses. */
  ProxyOptions options(String at, TrustOptions roots) {
    var options = new ProxyOptions().setType(TYPES.get(scheme)).setHost(at).setPort(port);
    login.ifPresent(account -> options.setUsername(account.username).setPassword(account.password));
    if (endpoint().isTls()) {
      // Vert.x checks the certificate against the host that it connects to.
      options.setHost(host).setSslOptions(new ClientSSLOptions().setTrustOptions(roots));
    }
    return options;
  }

  /** Without the account. */
  @Override
  public String toString() {
    return scheme + "://" + endpoint().authority();
  }
}
