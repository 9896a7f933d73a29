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

  /** Reads {@code host:port}, {@code [ipv6]:port} or, for every interface, {@code :port}. */
  public static Address parse(String text) throws MalformedException {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(3)) > 65535) {
      throw new MalformedException(
          Text.quote(text) + " is not a host and port, such as 127.0.0.1:7380");
    }
    String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
    return new Address(host.isEmpty() ? "0.0.0.0" : host, Integer.parseInt(parts.group(3)));
  }

  public boolean isWildcard() {
    return host.equals("0.0.0.0") || host.equals("::");
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
