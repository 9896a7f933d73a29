package dev.onlooker.node.config;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** The {@code logs} of a configuration file. */
final class LogsReader {
  private static final Duration DEFAULT_POLL = Duration.ofSeconds(30);
  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)localhost|127(\\.[0-9]{1,3}){3}|\\[::1]");

  private final Path folder;
  private final Map<String, Integer> lineOfOrigin = new HashMap<>();
  private final Map<PublicKey, Log> firstUserOfKey = new HashMap<>();

  LogsReader(Path folder) {
    this.folder = folder;
  }

  List<LogConfig> read(Setting logs) {
    return logs.items().stream().map(this::log).toList();
  }

  private LogConfig log(Setting entry) {
    entry.withKeys("origin", "key", "type", "url", "poll", "allowHttp");
    String origin = origin(entry.get("origin"));
    Optional<SourceType> type =
        entry.get("type").ifSet(name -> name.oneOf(List.of(SourceType.values()), SourceType::id));
    var log =
        new Log(
            origin,
            type.map(SourceType::format).orElse(HeadFormat.CHECKPOINT),
            keys(entry.get("key")));
    checkKeysAreItsOwn(log, entry.get("key"));
    return new LogConfig(log, polling(entry, type));
  }

  private String origin(Setting setting) {
    String origin = setting.text();
    if (origin.chars().anyMatch(Character::isISOControl)) {
      throw setting.error("an origin is one line, with no control characters");
    }
    Integer before = lineOfOrigin.put(origin, setting.line());
    if (before != null) {
      throw setting.error(
          Text.quote(origin) + " is already on line " + before + "; list all its keys there");
    }
    return origin;
  }

  private List<NoteKey> keys(Setting setting) {
    List<NoteKey> keys =
        setting.items().stream()
            .map(key -> key.as(text -> KeyArgument.read(text, folder)))
            .toList();
    if (keys.isEmpty()) {
      throw setting.missing();
    }
    return keys;
  }

  /** Where a signature omits the origin, one log's heads would pass for another's, and frame it. */
  private void checkKeysAreItsOwn(Log log, Setting setting) {
    for (NoteKey key : log.keys()) {
      Log other = firstUserOfKey.putIfAbsent(key.publicKey(), log);
      if (other != null
          && !other.equals(log)
          && (log.format() == HeadFormat.AGTP || other.format() == HeadFormat.AGTP)) {
        throw setting.error(
            "this key is also that of "
                + Text.quote(other.origin())
                + ", but an AGTP signature does not name its log, so its key may serve one origin"
                + " only");
      }
    }
  }

  private static Optional<LogConfig.Polling> polling(Setting entry, Optional<SourceType> type) {
    Setting url = entry.get("url");
    if (!url.isSet()) {
      // An AGTP log that only pushes still needs its type, to say how its heads are encoded.
      if (entry.get("poll").isSet() || type.filter(given -> given != SourceType.AGTP).isPresent()) {
        throw url.missing();
      }
      return Optional.empty();
    }
    SourceType source = type.orElseThrow(() -> entry.get("type").missing());
    URI parsed = url.as(LogsReader::url);
    if (!entry.get("allowHttp").flag() && source == SourceType.AGTP && !isProtected(parsed)) {
      throw url.error(
          "an AGTP log's url must be https; set \"allowHttp: true\" to use this one anyway");
    }
    return Optional.of(
        new LogConfig.Polling(
            source, parsed, entry.get("poll").or(DEFAULT_POLL, Durations::parse)));
  }

  private static boolean isProtected(URI url) {
    return url.getScheme().equalsIgnoreCase("https") || LOOPBACK.matcher(url.getHost()).matches();
  }

  private static URI url(String text) throws MalformedException {
    try {
      var url = new URI(text);
      if (url.getUserInfo() != null) {
        throw new MalformedException(
            "a log's url is shown in public, so it cannot hold a user or password");
      }
      if (text.matches("(?i)https?://[^?#]*") && url.getHost() != null && url.getPort() <= 65535) {
        return url;
      }
    } catch (URISyntaxException e) {
      // Reported below, like any other unusable URL.
    }
    throw new MalformedException(
        Text.quote(text)
            + " is not an http or https URL without a query, such as https://example.com/log");
  }
}
