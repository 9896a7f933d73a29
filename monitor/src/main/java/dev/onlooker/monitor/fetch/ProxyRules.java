package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Chooses the proxy for a server, by the variables that curl reads.
 *
 * @param variables the environment's {@code *_proxy} variables, in either case
 * @param direct the servers that no proxy is used for, in the form of {@code NO_PROXY}'s entries
 * @param proxiesLoopback whether even this machine is reached through a proxy
 */
@Internal
public record ProxyRules(
    Map<String, String> variables, List<String> direct, boolean proxiesLoopback) {
  static final ProxyRules NONE = new ProxyRules(Map.of(), List.of(), true);

  private static final Pattern VARIABLE = Pattern.compile("(?i)(https?|wss?|smtps?|all)_proxy");
  private static final Pattern WITH_PORT = Pattern.compile("([^:]+|\\[.+]):([0-9]{1,5})");

  public static ProxyRules of(Map<String, String> environment) {
    var variables = new HashMap<>(environment);
    variables.keySet().removeIf(name -> !VARIABLE.matcher(name).matches());
    return new ProxyRules(
        Map.copyOf(variables),
        firstSet(environment, "no").map(environment::get).map(ProxyRules::split).orElse(List.of()),
        false);
  }

  /** The entries of a list like {@code NO_PROXY}. */
  public static List<String> split(String list) {
    return Arrays.stream(list.toLowerCase(Locale.ROOT).split("[,\\s]+", -1))
        .filter(entry -> !entry.isEmpty())
        .toList();
  }

  /** The name of the first variable that has a value. Lower case goes before upper. */
  private static Optional<String> firstSet(Map<String, String> environment, String... kinds) {
    return Stream.of(kinds)
        .map(kind -> kind + "_proxy")
        .flatMap(name -> Stream.of(name, name.toUpperCase(Locale.ROOT)))
        .filter(name -> !environment.getOrDefault(name, "").isBlank())
        .findFirst();
  }

  Optional<ProxyServer> choose(Optional<URI> configured, Endpoint server) {
    if ((configured.isEmpty() && variables.isEmpty())
        || (!proxiesLoopback && server.isThisMachine())
        || direct.stream().anyMatch(entry -> covers(entry, server))) {
      return Optional.empty();
    }
    if (configured.isPresent()) {
      return Optional.of(parse("the proxy", configured.get().toString()));
    }
    return firstSet(variables, server.scheme(), server.scheme().replaceFirst("^ws", "http"), "all")
        .map(name -> parse(name, variables.getOrDefault(name, "")));
  }

  private static ProxyServer parse(String what, String text) {
    try {
      return ProxyServer.parse(text);
    } catch (MalformedException e) {
      throw new FetchException(what + " is unusable: " + e.getMessage());
    }
  }

  /** Ports and {@code *.} are not curl's, but Go takes them, and so people write them. */
  private static boolean covers(String entry, Endpoint server) {
    Matcher withPort = WITH_PORT.matcher(entry);
    if (withPort.matches()) {
      return Integer.parseInt(withPort.group(2)) == server.port()
          && covers(withPort.group(1), server);
    }
    if (entry.equals("*")) {
      return true;
    }
    if (server.address().isPresent()) {
      return AddressRange.parse(entry)
          .filter(range -> range.contains(server.address().get()))
          .isPresent();
    }
    String domain = entry.replaceAll("^\\*?\\.|\\.$", "");
    return server.name().equals(domain) || server.name().endsWith("." + domain);
  }

  /** A variable's value may hold a password. */
  @Override
  public String toString() {
    return variables.keySet() + " except for " + direct;
  }
}
