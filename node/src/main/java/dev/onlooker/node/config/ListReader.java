package dev.onlooker.node.config;

import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;

/** One entry of {@code logLists}. */
record ListReader(Path folder) {
  private static final Duration DEFAULT_REFRESH = Duration.ofMinutes(10);

  ListConfig read(Setting entry) {
    if (!entry.isMapping()) {
      URI location =
          entry.text().contains("://")
              ? Urls.secure(entry, entry.absent())
              : entry.path(folder).toUri();
      return new ListConfig(location, DEFAULT_REFRESH, LogConfig.DEFAULT_POLL);
    }
    entry.withKeys("url", "path", "refresh", "poll", "allowHttp");
    if (entry.get("url").isSet() == entry.get("path").isSet()) {
      throw entry.error("set either url or path");
    }
    return new ListConfig(
        entry.get("url").isSet()
            ? Urls.secure(entry.get("url"), entry.get("allowHttp"))
            : entry.get("path").path(folder).toUri(),
        entry.get("refresh").or(DEFAULT_REFRESH, Durations::parse),
        entry.get("poll").or(LogConfig.DEFAULT_POLL, Durations::parse));
  }
}
