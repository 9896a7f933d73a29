package dev.onlooker.node.config;

import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.follow.TrailSpec;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.witness.Log;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** An entry of {@code logs} with {@code type: trail}. */
final class TrailReader {
  private TrailReader() {}

  static LogConfig read(Setting entry, Path folder) {
    entry.withKeys(
        "origin",
        "type",
        "format",
        "path",
        "url",
        "token",
        "key",
        "maxUnpacked",
        "poll",
        "grace",
        "onFork",
        "staleAfter",
        "objectives",
        "allowHttp",
        "private",
        "disabled");
    TrailType type = entry.get("format").oneOf(List.of(TrailType.values()), TrailType::id);
    if (entry.get("path").isSet() == entry.get("url").isSet()) {
      throw entry.error("set either path or url");
    }
    var spec =
        new TrailSpec(
            type,
            entry.get("path").isSet() ? entry.get("path").path(folder).toUri() : url(entry),
            entry.get("token").ifSet(ChannelReader::token),
            entry.get("key").items().stream()
                .map(key -> key.as(text -> KeyArgument.keyring(text, folder)))
                .reduce(Keyring.EMPTY, Keyring::and),
            entry.get("maxUnpacked").or(Rules.DEFAULT_UNPACKED, Sizes::parse));
    if (spec.maxUnpacked() == 0) {
      throw entry.get("maxUnpacked").error("it must be more than 0");
    }
    if (spec.isLive() && type != TrailType.AGENTVAULT) {
      throw entry.get("url").error("only the format agentvault comes over a WebSocket");
    }
    return new LogConfig(
        Log.observed(
            entry.get("origin").as(text -> LogReader.origin(text, Optional.empty())), List.of()),
        Map.of(),
        Optional.empty(),
        Optional.empty(),
        Optional.of(spec),
        entry.get("poll").or(LogConfig.DEFAULT_POLL, Durations::parse),
        Monitoring.read(entry),
        List.of(),
        entry.explicitFlag("private"),
        entry.get("disabled").flag());
  }

  private static URI url(Setting entry) {
    Setting url = entry.get("url");
    if (url.text().startsWith("ahp-otlp:")) {
      throw url.error(
          "that names a channel; give the host's WebSocket URL, such as wss://host.example/ahp");
    }
    URI asHttp =
        Urls.secure(
            url, text -> Urls.parse(text.replaceFirst("^ws", "http")), entry.get("allowHttp"));
    return url.text().startsWith("ws") ? URI.create(url.text()) : asHttp;
  }
}
