package dev.onlooker.node.config;

import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** One entry of {@code logLists}. */
record ListReader(Path folder) {
  private static final Duration DEFAULT_REFRESH = Duration.ofMinutes(10);

  ListConfig read(Setting entry) {
    if (!entry.isMapping()) {
      return new ListConfig(
          urlOrPath(entry, entry.absent()), DEFAULT_REFRESH, LogConfig.DEFAULT_POLL);
    }
    entry.withKeys(
        "url", "path", "refresh", "poll", "allowHttp", "key", "signature", "enforceQpd", "entries");
    if (entry.get("url").isSet() == entry.get("path").isSet()) {
      throw entry.error("set either url or path");
    }
    URI location =
        entry.get("url").isSet()
            ? Urls.secure(entry.get("url"), entry.get("allowHttp"))
            : entry.get("path").path(folder).toUri();
    return new ListConfig(
        location,
        entry.get("refresh").or(DEFAULT_REFRESH, Durations::parse),
        entry.get("poll").or(LogConfig.DEFAULT_POLL, Durations::parse),
        signed(entry, location),
        entry.get("enforceQpd").flag(),
        Entries.read(entry.get("entries")));
  }

  private Optional<ListConfig.Signed> signed(Setting entry, URI location) {
    if (!entry.get("key").isSet() && !entry.get("signature").isSet()) {
      return Optional.empty();
    }
    // Chrome publishes log_list.sig beside log_list.json.
    URI beside = URI.create(location.toString().replaceFirst("(\\.json)?(\\?.*)?$", ".sig$2"));
    return Optional.of(
        new ListConfig.Signed(
            entry.get("key").as(text -> KeyArgument.read(text, folder)).publicKey(),
            entry
                .get("signature")
                .ifSet(place -> urlOrPath(place, entry.get("allowHttp")))
                .orElse(beside)));
  }

  private URI urlOrPath(Setting place, Setting allowHttp) {
    return place.text().contains("://")
        ? Urls.secure(place, allowHttp)
        : place.path(folder).toUri();
  }
}
