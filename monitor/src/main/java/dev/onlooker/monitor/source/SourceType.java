package dev.onlooker.monitor.source;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.note.NoteKey;
import io.vertx.core.Future;
import java.net.URI;
import java.util.ArrayList;

/** The kinds of log that can be polled. */
public enum SourceType {
  TILES("tiles", TilesSource::c2sp),
  STATIC_CT("static-ct", TilesSource::c2sp),
  SUMDB("sumdb", TilesSource::sumdb),
  RFC6962("rfc6962", Rfc6962Source::new),
  REKOR_V1("rekor-v1", RekorSource::new),
  SIGSUM("sigsum", SigsumSource::new),
  SERVERLESS("serverless", ServerlessSource::new),
  PIXEL("pixel", PixelSource::new),
  AGTP("agtp", AgtpSource::new);

  private interface Factory {
    LogSource create(Log log, LogEndpoint endpoint);
  }

  private final String id;

  @SuppressWarnings("ImmutableEnumChecker") // Always a constructor reference.
  private final Factory factory;

  SourceType(String id, Factory factory) {
    this.id = id;
    this.factory = factory;
  }

  /** The name in a configuration. */
  public String id() {
    return id;
  }

  public HeadFormat format() {
    return this == AGTP ? HeadFormat.AGTP : HeadFormat.CHECKPOINT;
  }

  /** A key as this kind of log uses it. */
  public NoteKey adapt(NoteKey key, String origin) {
    return switch (this) {
      case STATIC_CT, RFC6962 -> key.forCt(origin);
      case REKOR_V1 -> key.forPlainSignatures();
      default -> key;
    };
  }

  public LogSource open(Log log, URI url, Fetcher fetcher) {
    return open(log, new LogEndpoint(fetcher, url));
  }

  LogSource open(Log log, LogEndpoint endpoint) {
    return factory.create(log, endpoint);
  }

  /** The first other type that gets a good head from the same URL and keys. Fails if none does. */
  public Future<SourceType> otherThatAnswers(Log log, URI url, Fetcher fetcher) {
    Future<SourceType> answering = Future.failedFuture("none has been tried");
    for (SourceType other : values()) {
      if (other != this) {
        answering = answering.recover(notYet -> other.tryHead(log, url, fetcher));
      }
    }
    return answering;
  }

  private Future<SourceType> tryHead(Log log, URI url, Fetcher fetcher) {
    var keys = new ArrayList<NoteKey>();
    for (NoteKey key : log.keys()) {
      keys.add(adapt(key.signsOrigin() ? key : NoteKey.unnamed(key.publicKey()), log.origin()));
    }
    return open(new Log(log.origin(), format(), keys), url, fetcher).head().map(this);
  }
}
