package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host and a port. */
@Internal
public record Address(String host, int port) {
  private static final Pattern FORM =
      Pattern.compile("(?:\\[([\\p{XDigit}:.]+)]|([\\w.-]*)):([0-9]{1,5})");

  /**
   * Reads {@code host:port} or {@code [ipv6]:port}. {@code :port} is every interface, and a port
   * alone is on loopback, which exposes nothing that was not asked for.
   */
  public static Address parse(String text) throws MalformedException {
    String bare =
        isPort(text)
            ? "127.0.0.1:" + text
            : text.replaceFirst("(?i)^(?:http|tcp)://(.*?)/?$", "$1").replaceFirst("^\\*:", ":");
    Matcher parts = FORM.matcher(bare);
    if (!parts.matches() || Integer.parseInt(parts.group(3)) > 65535) {
      throw refusal(text, flawOf(bare));
    }
    String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
    return new Address(host.isEmpty() ? "0.0.0.0" : host, Integer.parseInt(parts.group(3)));
  }

  /** The same for another machine, which a port alone does not name. */
  static Address remote(String text) throws MalformedException {
    if (isPort(text)) {
      throw refusal(text, "; add the host");
    }
    return parse(text);
  }

  static boolean isPort(String text) {
    return text.matches("[0-9]+");
  }

  private static String flawOf(String text) {
    if (text.contains("/")) {
      return "; leave out the scheme and the path";
    }
    if (text.matches("[\\w.-]+|\\[.*]")) {
      return "; add the port";
    }
    if (text.matches("[\\p{XDigit}.]*:[\\p{XDigit}.]*:[\\p{XDigit}:.]*")) {
      return "; an IPv6 address goes in brackets, as in \"[::1]:7380\"";
    }
    return text.matches(".*:[0-9]{5,}") ? "; a port is at most 65535" : "";
  }

  private static MalformedException refusal(String text, String advice) {
    return new MalformedException(
        Text.quote(text) + " is not a host and port, such as 127.0.0.1:7380" + advice);
  }

  public boolean isWildcard() {
    return host.equals("0.0.0.0") || host.equals("::");
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
