package dev.onlooker.node.config;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.monitor.objective.Objectives;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.trail.follow.TrailSpec;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One log.
 *
 * @param periods when its keys may sign new heads; a key that is not here always may
 * @param url absent for a log that only pushes, and for a trail
 * @param isPrivate it is kept off the public listener and out of gossip with peers
 */
@Internal
public record LogConfig(
    Log log,
    Map<NoteKey, Period> periods,
    Optional<SourceType> type,
    Optional<URI> url,
    Optional<TrailSpec> trail,
    Duration poll,
    Monitoring monitoring,
    List<Watched> watch,
    boolean isPrivate,
    boolean disabled,
    Listing listing) {
  static final Duration DEFAULT_POLL = Duration.ofSeconds(30);

  private static final Duration SHORTEST_GRACE = Duration.ofSeconds(10);
  private static final int POLLS_OF_GRACE = 10;

  /** A CT log must sign a new head within its maximum merge delay, which is at most this. */
  private static final Duration CT_MERGE_DELAY = Duration.ofHours(24);

  /** From {@code notBefore} up to, but not including, {@code notAfter}. */
  public record Period(Instant notBefore, Instant notAfter) {
    static final Period ALWAYS = new Period(Instant.MIN, Instant.MAX);

    boolean holds(Instant time) {
      return !time.isBefore(notBefore) && time.isBefore(notAfter);
    }
  }

  /** A log that no list speaks of. */
  public LogConfig(
      Log log,
      Map<NoteKey, Period> periods,
      Optional<SourceType> type,
      Optional<URI> url,
      Optional<TrailSpec> trail,
      Duration poll,
      Monitoring monitoring,
      List<Watched> watch,
      boolean isPrivate,
      boolean disabled) {
    this(
        log, periods, type, url, trail, poll, monitoring, watch, isPrivate, disabled, Listing.NONE);
  }

  /** A log with nothing but the defaults. */
  public static LogConfig of(
      String origin, List<NoteKey> keys, Optional<SourceType> type, Optional<URI> url) {
    var log =
        new Log(
            origin,
            type.map(SourceType::format).orElse(HeadFormat.CHECKPOINT),
            keys.stream()
                .map(key -> type.map(kind -> kind.adapt(key, origin)).orElse(key))
                .toList());
    return new LogConfig(
        log,
        Map.of(),
        type,
        url,
        Optional.empty(),
        DEFAULT_POLL,
        Monitoring.NONE,
        List.of(),
        false,
        false);
  }

  /**
   * Reads what {@link #toJson} writes. It may come from outside, so it names no file or variable.
   */
  public static LogConfig fromJson(String source, String json) {
    Setting entry = Setting.literal(source, JsonTree.parse(source, json));
    return new LogReader(Optional.empty())
        .read(entry, "listing")
        .with(entry.get("listing").ifSet(Listing::read).orElse(Listing.NONE));
  }

  public String origin() {
    return log.origin();
  }

  public boolean isKeyValid(NoteKey key, Instant time) {
    return periods.getOrDefault(key, Period.ALWAYS).holds(time);
  }

  /** How long a fault must last before it is an alert. */
  public Duration grace() {
    return monitoring
        .grace()
        .orElse(Collections.max(List.of(SHORTEST_GRACE, poll.multipliedBy(POLLS_OF_GRACE))));
  }

  /** How old its head may be, if there is a limit. */
  public Optional<Duration> staleAfter() {
    if (listing.life() != Life.USABLE) {
      return Optional.empty();
    }
    return monitoring
        .staleAfter()
        .or(() -> isPolledCtLog() ? Optional.of(CT_MERGE_DELAY) : Optional.empty());
  }

  public boolean isPolledCtLog() {
    return url.isPresent()
        && type.filter(kind -> kind == SourceType.STATIC_CT || kind == SourceType.RFC6962)
            .isPresent();
  }

  public boolean isPolled() {
    return (url.isPresent() || trail.isPresent()) && !listing.isRetired();
  }

  /** What its entries are, if it serves them in a way that this node can read. */
  public Optional<EntryFormat> entryFormat() {
    return type.filter(kind -> url.isPresent()).flatMap(EntryFormat::of);
  }

  /** Which of its entries are read, as things stand. */
  public Entries entries() {
    return entryFormat().isPresent() && isPolled() && !disabled
        ? monitoring.entries().orElse(Entries.OFF)
        : Entries.OFF;
  }

  public Objectives objectives() {
    return monitoring.objectives().orElse(Objectives.DEFAULT);
  }

  /** Nothing is expected of a log that only pushes, unless it has a limit on its age. */
  public boolean isMeasured() {
    return isPolled() || staleAfter().isPresent();
  }

  public LogConfig withDefaults(Monitoring defaults) {
    return defaults.equals(Monitoring.NONE)
        ? this
        : new LogConfig(
            log,
            periods,
            type,
            url,
            trail,
            poll,
            monitoring.or(defaults),
            watch,
            isPrivate,
            disabled,
            listing);
  }

  public LogConfig polledEvery(Duration interval) {
    return interval.equals(poll)
        ? this
        : new LogConfig(
            log,
            periods,
            type,
            url,
            trail,
            interval,
            monitoring,
            watch,
            isPrivate,
            disabled,
            listing);
  }

  public LogConfig disable() {
    return new LogConfig(
        log, periods, type, url, trail, poll, monitoring, watch, isPrivate, true, listing);
  }

  public LogConfig with(Listing facts) {
    return facts.equals(listing)
        ? this
        : new LogConfig(
            log, periods, type, url, trail, poll, monitoring, watch, isPrivate, disabled, facts);
  }

  /** The same log under this origin, with these keys. */
  public LogConfig named(String origin, List<NoteKey> keys) {
    Log renamed =
        new Log(
            origin,
            log.format(),
            keys.stream()
                .map(key -> key.signsOrigin() ? key : key.forCt(origin))
                .distinct()
                .toList());
    return new LogConfig(
        renamed, periods, type, url, trail, poll, monitoring, watch, isPrivate, disabled, listing);
  }

  /** The entry as a configuration file would have it. */
  public ObjectNode toJson() {
    ObjectNode json = Json.object().put("origin", origin());
    ArrayNode keys = json.putArray("key");
    for (NoteKey key : log.keys()) {
      Period period = periods.get(key);
      if (period == null) {
        keys.add(key.toString());
      } else {
        keys.addObject()
            .put("key", key.toString())
            .put("notBefore", period.notBefore.toString())
            .put("notAfter", period.notAfter.toString());
      }
    }
    type.ifPresent(kind -> json.put("type", kind.id()));
    url.ifPresent(
        place ->
            json.put("url", place.toString())
                .put("poll", poll.toMillis() + "ms")
                .put("allowHttp", true));
    monitoring.addTo(json);
    watch.forEach(statement -> json.withArray("watch").add(statement.toString()));
    if (!listing.equals(Listing.NONE)) {
      json.set("listing", listing.toJson());
    }
    if (isPrivate) {
      json.put("private", true);
    }
    return disabled ? json.put("disabled", true) : json;
  }
}
