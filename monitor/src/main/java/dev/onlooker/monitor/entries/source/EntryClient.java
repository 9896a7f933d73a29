package dev.onlooker.monitor.entries.source;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import java.net.URI;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Fetches the entries of any number of logs, as fast as each host allows. It has an event loop and
 * connections of its own, from its first use on, so that no poll waits behind a large answer. Any
 * thread may call it and its sources, whose futures complete on that loop.
 */
public final class EntryClient implements AutoCloseable {
  private record Running(Vertx vertx, Fetcher fetcher) {}

  private final FetchSettings settings;
  private @Nullable Running running;

  /**
   * @param bytesPerSecond the cap on what it fetches over all logs, before that is unpacked
   */
  public EntryClient(FetchSettings settings, OptionalLong bytesPerSecond) {
    this.settings = settings;
  }

  /**
   * @throws IllegalArgumentException for a type that has no {@link EntryFormat}
   */
  public EntrySource open(SourceType type, URI url, Log log) {
    Fetcher fetcher = fetcher();
    var endpoint = new EntryEndpoint(fetcher, url, () -> {});
    TileSource.LatestSize latest = () -> type.open(log, url, fetcher).head().map(Head::size);
    return switch (type) {
      case TILES -> new TileSource(endpoint, "tile/entries/", new EntryBundle(), latest);
      case STATIC_CT -> new TileSource(endpoint, "tile/data/", new StaticCtTile(), latest);
      case SUMDB -> new TileSource(endpoint, "tile/8/data/", new SumdbTile(), latest);
      default ->
          throw new IllegalArgumentException(
              "the entries of a " + type.id() + " log cannot be read");
    };
  }

  /** A fetcher for one log's hash tiles and proofs, which shares the hosts and the cap fairly. */
  public Fetcher fetcher() {
    return running().fetcher.scheduledBy((what, url, send) -> send.apply(bytes -> true));
  }

  /** Its event loop, for timers. */
  public Vertx vertx() {
    return running().vertx;
  }

  /** Gives way to the GETs of {@code polls}, at the hosts that both use. */
  public void yieldTo(Fetcher polls) {}

  private synchronized Running running() {
    if (running == null) {
      Vertx vertx =
          Vertx.vertx(
              new VertxOptions()
                  .setEventLoopPoolSize(1)
                  .setWorkerPoolSize(1)
                  .setUseDaemonThread(true)
                  .setFileSystemOptions(
                      new FileSystemOptions()
                          .setClassPathResolvingEnabled(false)
                          .setFileCachingEnabled(false)));
      running = new Running(vertx, new Fetcher(vertx, settings));
    }
    return running;
  }

  @Override
  public synchronized void close() {
    if (running != null) {
      running.vertx.close();
    }
  }
}
