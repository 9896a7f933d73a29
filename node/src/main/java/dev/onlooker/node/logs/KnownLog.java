package dev.onlooker.node.logs;

import dev.onlooker.monitor.source.Fetcher;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.witness.Log;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A configured log, with its source and how its polls have been going. */
public final class KnownLog {
  /** A run of failed polls. */
  public record Trouble(Instant since, int failures, String lastError) {}

  private final LogConfig config;
  private final @Nullable LogSource source;
  private volatile @Nullable Trouble trouble;

  KnownLog(LogConfig config, Fetcher fetcher) {
    this.config = config;
    this.source =
        config
            .polling()
            .map(polling -> polling.type().open(config.log(), polling.url(), fetcher))
            .orElse(null);
  }

  public Log log() {
    return config.log();
  }

  public String origin() {
    return config.log().origin();
  }

  public Optional<LogConfig.Polling> polling() {
    return config.polling();
  }

  public Optional<LogSource> source() {
    return Optional.ofNullable(source);
  }

  public Optional<Trouble> trouble() {
    return Optional.ofNullable(trouble);
  }

  public Trouble pollFailed(Instant now, String error) {
    Trouble before = trouble;
    Trouble after =
        before == null
            ? new Trouble(now, 1, error)
            : new Trouble(before.since, before.failures + 1, error);
    trouble = after;
    return after;
  }

  public void pollSucceeded() {
    trouble = null;
  }
}
