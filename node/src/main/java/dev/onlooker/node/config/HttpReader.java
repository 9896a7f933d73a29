package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.ExtraRoots;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.ProxyRules;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The {@code http} settings, which hold for every outgoing request. */
record HttpReader(Path folder, Map<String, String> environment) {
  /** {@code contact} goes into the User-Agent, unless it is empty. */
  FetchSettings read(Setting http, String contact, Duration timeout) {
    http.withKeys(
        "contact", "proxy", "noProxy", "proxyLoopback", "ratePerHost", "caFile", "extraCaFile");
    ProxyRules usual = ProxyRules.of(environment);
    var settings =
        new FetchSettings(
            UserAgent.with(contact),
            timeout,
            http.get("ratePerHost").ifSet(rate -> rate.count(0)),
            Optional.empty(),
            http.get("caFile").ifSet(file -> Certificates.pem("http.caFile", file.path(folder))),
            new ProxyRules(
                usual.variables(),
                http.get("noProxy").ifSet(HttpReader::hosts).orElse(usual.direct()),
                http.get("proxyLoopback").flag()),
            ExtraRoots.of(http.get("extraCaFile").ifSet(this::certificates), environment));
    return http.get("proxy").or(settings, proxy -> HttpSettings.withProxy(settings, proxy));
  }

  private static List<String> hosts(Setting list) {
    return list.items().stream().flatMap(item -> ProxyRules.split(item.text()).stream()).toList();
  }

  private String certificates(Setting files) {
    return files.someItems().stream()
        .map(file -> Certificates.pem("http.extraCaFile", file.path(folder)).strip() + "\n")
        .collect(Collectors.joining());
  }
}
