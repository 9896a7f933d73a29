package dev.onlooker.node.logs;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.trail.follow.Follower;
import dev.onlooker.monitor.trail.follow.TrailSpec;
import dev.onlooker.node.config.Life;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import io.vertx.core.Future;
import java.net.URI;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A configured log, with its source and how its polls have been going. */
public final class KnownLog {
  private static final int ERRORS_KEPT = 5;

  /** A run of failed polls, with the last few errors, oldest first. */
  public record Trouble(Instant since, int failures, List<String> errors) {
    public String lastError() {
      return errors.get(errors.size() - 1);
    }
  }

  private final LogConfig config;
  private final Log log;
  private final Fetcher fetcher;
  private final @Nullable LogSource source;
  private volatile @Nullable Trouble trouble;
  private volatile Life life;

  /** What to add to a failure to get a head. It is looked for once in each run of failures. */
  private volatile @Nullable Future<String> hint;

  public KnownLog(LogConfig config, Fetcher fetcher) {
    this(config, config.log(), fetcher, () -> config.url().map(url -> open(config, url, fetcher)));
  }

  private static LogSource open(LogConfig config, URI url, Fetcher fetcher) {
    SourceType type = config.type().orElseThrow();
    LogSource source = type.open(config.log(), url, fetcher);
    return config
        .listing()
        .listedAs()
        .filter(origin -> type == SourceType.STATIC_CT)
        .<LogSource>map(
            origin ->
                new MovedCtSource(
                    config.log(),
                    source,
                    type.open(config.named(origin, config.log().keys()).log(), url, fetcher)))
        .orElse(source);
  }

  private KnownLog(
      LogConfig config, Log log, Fetcher fetcher, Supplier<Optional<LogSource>> source) {
    this.config = config;
    this.log = log;
    this.fetcher = fetcher;
    this.life = config.listing().life();
    this.source = config.disabled() ? null : source.get().orElse(null);
  }

  /**
   * A trail's heads count if {@code own} keys signed them or, unless it is live, any of {@code
   * others}.
   */
  public static KnownLog ofTrail(
      LogConfig config, List<NoteKey> own, List<NoteKey> others, Follower.Means means) {
    TrailSpec spec = config.trail().orElseThrow();
    Log log =
        Log.observed(
            config.origin(),
            Stream.concat(own.stream(), others.stream().filter(key -> !spec.isLive()))
                .distinct()
                .toList());
    return new KnownLog(
        config,
        log,
        means.http(),
        () -> Optional.of(Follower.of(log, spec, config.poll(), config.grace(), means)));
  }

  public LogConfig config() {
    return config;
  }

  /** The log with all its keys, current or not, as stored heads and old evidence need. */
  public Log log() {
    return log;
  }

  public String origin() {
    return config.origin();
  }

  /** Where it was in its life when it was last due for a poll. */
  public Life life() {
    return life;
  }

  /** Takes note of the date, which may have ended a shard's interval. */
  public void ageTo(Instant now) {
    life = config.listing().lifeAt(now);
  }

  /**
   * Empty for a log that only pushes, or is disabled. A retired log may still be asked for a proof.
   */
  public Optional<LogSource> source() {
    return Optional.ofNullable(source);
  }

  /** Returns a newly seen head if a key that is in its validity period signed it. */
  public Head requireCurrent(Head head, Instant now) throws BadSignatureException {
    if (!log.observed() && head.signers().stream().noneMatch(key -> config.isKeyValid(key, now))) {
      throw new BadSignatureException(
          "it is signed by "
              + head.signers().get(0).label()
              + ", which is outside its validity period");
    }
    return head;
  }

  /** Fetches the log's head. If that fails for want of the right type, the error names it. */
  public Future<Head> fetchHead(Clock clock) {
    return requireNonNull(source)
        .head()
        .recover(
            failure ->
                failure instanceof FetchException wrong
                        && wrong.suggestsWrongRequest()
                        && config.type().isPresent()
                        && life == Life.USABLE
                    ? hint().compose(more -> Future.failedFuture(wrong.adding(more)))
                    : Future.failedFuture(failure))
        .compose(
            head -> {
              try {
                return Future.succeededFuture(requireCurrent(head, clock.instant()));
              } catch (BadSignatureException e) {
                return Future.failedFuture(
                    FetchException.badSignature("its head cannot be used: " + e.getMessage()));
              }
            });
  }

  private Future<String> hint() {
    Future<String> found = hint;
    if (found == null) {
      found =
          config
              .type()
              .orElseThrow()
              .otherThatAnswers(log(), config.url().orElseThrow(), fetcher)
              .map(other -> "; it answers as \"type: " + other.id() + '"')
              .otherwise("");
      hint = found;
    }
    return found;
  }

  public Optional<Trouble> trouble() {
    return Optional.ofNullable(trouble);
  }

  /** Something that is wrong with this log, with the errors of its last polls. */
  public Finding finding(Alert.Kind kind, String summary, Instant since) {
    return new Finding(
        kind, origin(), summary, since, trouble().map(Trouble::errors).orElse(List.of()));
  }

  /** The finding for a head that nothing links to the branch that this node cosigns. */
  public Finding unproven(Sighting seen, Instant now) {
    return finding(
        Alert.Kind.UNPROVEN,
        "The log signed size %d with root %s, heard from %s, and does not link it to the branch that this node cosigns."
            .formatted(seen.head().size(), seen.head().root(), seen.seenBy()),
        Objects.requireNonNullElse(seen.seenAt(), now));
  }

  public Trouble pollFailed(Instant now, String error) {
    Trouble before = Objects.requireNonNullElse(trouble, new Trouble(now, 0, List.of()));
    List<String> errors =
        Stream.concat(
                before.errors.stream().skip(before.errors.size() / ERRORS_KEPT), Stream.of(error))
            .toList();
    var after = new Trouble(before.since, before.failures + 1, errors);
    trouble = after;
    return after;
  }

  public void pollSucceeded() {
    trouble = null;
    hint = null;
  }
}
