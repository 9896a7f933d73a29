package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.ExtraRoots;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.ProxyRules;
import dev.onlooker.monitor.fetch.ProxyServer;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/** How a command that needs no node talks to other servers. */
@Internal
public final class HttpSettings {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(10);

  private HttpSettings() {}

  /** What a node with no {@code http} settings would do. */
  public static FetchSettings of(Map<String, String> environment) {
    return new FetchSettings(
        Version.userAgent(),
        DEFAULT_TIMEOUT,
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        ProxyRules.of(environment),
        ExtraRoots.of(Optional.empty(), environment));
  }

  /** Reads no more of a configuration than it needs, so the node's secrets need not be at hand. */
  public static FetchSettings read(Path file, Map<String, String> environment) {
    Setting root = Setting.root(file.toString(), YamlTree.read(file), environment);
    return new HttpReader(file.toAbsolutePath().resolveSibling(""), environment)
        .read(
            root.get("http"),
            About.read(root).contact().or(() -> root.get("name").ifSet(Setting::text)).orElse(""),
            root.get("limits").get("fetchTimeout").or(DEFAULT_TIMEOUT, Durations::parse));
  }

  public static String userAgent(String contact) {
    return UserAgent.with(contact);
  }

  /** The same settings, with a proxy, or with "none" whatever the environment says. */
  public static FetchSettings withProxy(FetchSettings settings, String proxy)
      throws MalformedException {
    // Each of these is also a host's name, but nobody who writes it here means that.
    boolean none = proxy.matches("(?i)|none|no|off|false|direct");
    ProxyRules rules = settings.proxyRules();
    // Unlike curl, this wants the port: 1080 is seldom the one that was left out.
    if (!none && !proxy.matches(".*:[0-9]+/?")) {
      throw new MalformedException("expected http://host:port or socks5://host:port, or none");
    }
    return new FetchSettings(
        settings.userAgent(),
        settings.timeout(),
        settings.ratePerHost(),
        none ? Optional.empty() : Optional.of(ProxyServer.parse(proxy).url()),
        settings.authorities(),
        new ProxyRules(Map.of(), rules.direct(), rules.proxiesLoopback()),
        settings.extraRoots());
  }
}
