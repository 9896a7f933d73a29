package dev.onlooker.node.config;

import dev.onlooker.monitor.fetch.FetchSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;

/** The {@code http} settings, which hold for every outgoing request. */
record HttpReader(Path folder, Map<String, String> environment) {
  /** {@code contact} goes into the User-Agent. */
  FetchSettings read(Setting http, String contact, Duration timeout) {
    http.withKeys("contact", "proxy", "ratePerHost", "caFile");
    return new FetchSettings(
        Version.userAgent() + " (+" + contact.replaceAll("[^ -~]|[()\\\\]", "_") + ")",
        timeout,
        http.get("ratePerHost").ifSet(rate -> rate.count(0)),
        http.get("proxy").ifSet(proxy -> proxy.as(Urls::proxy)),
        http.get("caFile").ifSet(file -> Certificates.pem("http.caFile", file.path(folder))));
  }
}
