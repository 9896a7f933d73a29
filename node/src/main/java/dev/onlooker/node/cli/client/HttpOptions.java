package dev.onlooker.node.cli.client;

import dev.onlooker.monitor.fetch.ExtraRoots;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.node.config.Certificates;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.HttpSettings;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a command that makes requests and needs no node. Each goes before the file. */
public final class HttpOptions {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A node's configuration, to take its http settings and contact from.")
  private @Nullable Path config;

  @Option(
      names = "--proxy",
      paramLabel = "URL",
      description = "A proxy, or none (default: as HTTPS_PROXY and the like say).")
  private @Nullable String proxy;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      description = "PEM certificates to trust for https, in place of the JDK's.")
  private @Nullable Path authorities;

  @Option(
      names = "--extra-ca-file",
      paramLabel = "FILE",
      description = "PEM certificates to trust as well. May be repeated.")
  private List<Path> extraAuthorities = new ArrayList<>();

  @Option(
      names = "--contact",
      paramLabel = "ADDRESS",
      description = "Your e-mail address or URL, for the User-Agent.")
  private @Nullable String contact;

  public FetchSettings settings() {
    return settings(Optional.empty());
  }

  /** With the command's own timeout, if it was given one. */
  public FetchSettings settings(Optional<Duration> timeout) {
    FetchSettings base =
        config == null
            ? HttpSettings.of(System.getenv())
            : HttpSettings.read(config, System.getenv());
    Optional<String> extra =
        Stream.concat(
                base.extraRoots().pem().stream(),
                extraAuthorities.stream().map(file -> Certificates.pem("--extra-ca-file", file)))
            .reduce((some, more) -> some.strip() + "\n" + more);
    var settings =
        new FetchSettings(
            contact == null ? base.userAgent() : HttpSettings.userAgent(contact),
            timeout.orElse(base.timeout()),
            base.ratePerHost(),
            base.proxy(),
            Optional.ofNullable(authorities)
                .map(file -> Certificates.pem("--ca-file", file))
                .or(base::authorities),
            base.proxyRules(),
            new ExtraRoots(extra, base.extraRoots().bundles()));
    try {
      return proxy == null ? settings : HttpSettings.withProxy(settings, proxy);
    } catch (MalformedException e) {
      throw new ConfigException("--proxy: " + e.getMessage());
    }
  }
}
