package dev.onlooker.monitor.source;

import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import java.net.URI;

/** The kinds of log that can be polled. */
public enum SourceType {
  TILES("tiles", HeadFormat.CHECKPOINT, TilesSource::new),
  AGTP("agtp", HeadFormat.AGTP, AgtpSource::new);

  private interface Factory {
    LogSource create(Log log, Endpoint endpoint);
  }

  private final String id;
  private final HeadFormat format;

  @SuppressWarnings("ImmutableEnumChecker") // Always a constructor reference.
  private final Factory factory;

  SourceType(String id, HeadFormat format, Factory factory) {
    this.id = id;
    this.format = format;
    this.factory = factory;
  }

  /** The name in a configuration. */
  public String id() {
    return id;
  }

  public HeadFormat format() {
    return format;
  }

  public LogSource open(Log log, URI url, Fetcher fetcher) {
    return factory.create(log, new Endpoint(fetcher, url));
  }
}
