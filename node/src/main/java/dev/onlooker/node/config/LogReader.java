package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One entry of {@code logs}. With no {@code folder}, a key cannot be a file. */
record LogReader(Optional<Path> folder) {

  private static final int MAX_ORIGIN_BYTES = 2048;
  private static final String TRAIL = "trail";
  private static final List<String> KEYS =
      List.of(
          "origin",
          "key",
          "type",
          "url",
          "poll",
          "grace",
          "onFork",
          "entries",
          "staleAfter",
          "objectives",
          "watch",
          "allowHttp",
          "private",
          "disabled");
  private static final List<String> TYPES =
      Stream.concat(Stream.of(SourceType.values()).map(SourceType::id), Stream.of(TRAIL)).toList();

  /** The types that say how a log signs, and so make sense for one that only pushes. */
  private static final Set<SourceType> WITHOUT_URL =
      Set.of(SourceType.AGTP, SourceType.STATIC_CT, SourceType.RFC6962);

  List<LogConfig> readAll(Setting logs) {
    var lines = new HashMap<String, Integer>();
    var keys = new OriginKeys();
    var read = new ArrayList<LogConfig>();
    for (Setting entry : logs.items()) {
      LogConfig log = read(entry);
      Integer before = lines.put(log.origin(), entry.line());
      if (before != null) {
        throw entry.error(
            Text.quote(log.origin())
                + " is already on line "
                + before
                + "; list all its keys there");
      }
      Optional<String> clash = keys.claim(log.log());
      if (clash.isPresent()) {
        throw entry.error(clash.get());
      }
      read.add(log);
    }
    return List.copyOf(read);
  }

  /** {@code otherKeys} are those that the caller reads from the same mapping. */
  LogConfig read(Setting entry, String... otherKeys) {
    if (entry
        .get("type")
        .ifSet(name -> name.oneOf(TYPES, Function.identity()))
        .equals(Optional.of(TRAIL))) {
      return TrailReader.read(
          entry,
          folder.orElseThrow(
              () -> entry.error("a trail can be set in the configuration file only")));
    }

    entry.withKeys(Stream.concat(KEYS.stream(), Stream.of(otherKeys)).toArray(String[]::new));
    Optional<SourceType> type =
        entry.get("type").ifSet(name -> name.oneOf(List.of(SourceType.values()), SourceType::id));
    String origin = entry.get("origin").as(text -> origin(text, type));
    var keys = new ArrayList<NoteKey>();
    var periods = new HashMap<NoteKey, LogConfig.Period>();
    for (Setting item : entry.get("key").items()) {
      NoteKey key =
          (item.isMapping() ? item.withKeys("key", "notBefore", "notAfter").get("key") : item)
              .as(text -> key(text, origin, type));
      keys.add(key);
      if (item.isMapping()) {
        periods.put(key, period(item));
      }
    }
    if (keys.isEmpty()) {
      throw entry.get("key").missing();
    }
    Optional<URI> url = url(entry, type);
    if (entry.get("watch").isSet()
        && (url.isEmpty() || !type.equals(Optional.of(SourceType.AGTP)))) {
      throw entry.get("watch").error("only an AGTP log with a url has statements to watch");
    }
    Monitoring monitoring = Monitoring.read(entry);
    if (monitoring.entries().orElse(Entries.OFF) != Entries.OFF
        && (url.isEmpty() || type.flatMap(EntryFormat::of).isEmpty())) {
      throw entry
          .get("entries")
          .error(
              "entries can be read only from a log with a url, and one of these types: "
                  + Stream.of(SourceType.values())
                      .filter(kind -> EntryFormat.of(kind).isPresent())
                      .map(SourceType::id)
                      .collect(Collectors.joining(", ")));
    }
    return new LogConfig(
        // Most keys are named after their log, and the two can then share one string.
        LogConfig.of(keys.get(0).name().filter(origin::equals).orElse(origin), keys, type, url)
            .log(),
        Map.copyOf(periods),
        type,
        url,
        Optional.empty(),
        entry.get("poll").or(LogConfig.DEFAULT_POLL, Durations::parse),
        monitoring,
        Watched.readAll(entry.get("watch"), folder),
        entry.explicitFlag("private"),
        entry.get("disabled").flag());
  }

  static String origin(String origin, Optional<SourceType> type) throws MalformedException {
    if (origin.isBlank() || origin.chars().anyMatch(Character::isISOControl)) {
      throw new MalformedException("an origin is one line, with no control characters");
    }
    // PostgreSQL cannot index a much longer one, and a failed write fails its whole group.
    if (origin.getBytes(UTF_8).length > MAX_ORIGIN_BYTES) {
      throw new MalformedException(
          "the origin is over the limit of " + MAX_ORIGIN_BYTES + " bytes");
    }
    // A CT log's origin is also the name on its signature line.
    return type.filter(kind -> kind == SourceType.STATIC_CT || kind == SourceType.RFC6962)
            .isPresent()
        ? SignatureLine.requireName(origin)
        : origin;
  }

  private NoteKey key(String text, String origin, Optional<SourceType> type)
      throws MalformedException {
    NoteKey key = folder.isPresent() ? KeyArgument.read(text, folder.get()) : NoteKey.parse(text);
    Algorithm algorithm = key.publicKey().algorithm();
    if (type.equals(Optional.of(SourceType.AGTP))
        && algorithm != Algorithm.ED25519
        && !algorithm.isEcdsa()) {
      throw new MalformedException("an AGTP log's key is Ed25519 or ECDSA, not " + algorithm.id());
    }
    String sigsumOrigin = key.sigsumOrigin();
    if (type.equals(Optional.of(SourceType.SIGSUM)) && !origin.equals(sigsumOrigin)) {
      throw new MalformedException(
          "a Sigsum log's origin follows from its key; for this key it is " + sigsumOrigin);
    }
    return type.map(kind -> kind.adapt(key, origin)).orElse(key);
  }

  private static LogConfig.Period period(Setting item) {
    var period =
        new LogConfig.Period(
            item.get("notBefore").or(Instant.MIN, Durations::time),
            item.get("notAfter").or(Instant.MAX, Durations::time));
    if (!period.notBefore().isBefore(period.notAfter())) {
      throw item.error("notBefore must come before notAfter");
    }
    return period;
  }

  private static Optional<URI> url(Setting entry, Optional<SourceType> type) {
    Setting url = entry.get("url");
    if (!url.isSet()) {
      if (entry.get("poll").isSet()
          || type.filter(given -> !WITHOUT_URL.contains(given)).isPresent()) {
        throw url.missing();
      }
      return Optional.empty();
    }
    SourceType source = type.orElseThrow(() -> entry.get("type").missing());
    URI parsed =
        source == SourceType.AGTP ? Urls.secure(url, entry.get("allowHttp")) : url.as(Urls::parse);
    return Optional.of(url.as(text -> prefix(parsed, source)));
  }

  /**
   * Paths are added to a log's URL, so it has no query, except the one that names a Rekor shard.
   */
  static URI prefix(URI url, SourceType type) throws MalformedException {
    return Urls.logPrefix(url, type);
  }
}
