package dev.onlooker.monitor.entries.source;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.onlooker.monitor.fetch.BulkTraffic;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Fetches the entries of any number of logs, as fast as each host allows. It has an event loop and
 * connections of its own, from its first use on, so that no poll waits behind a large answer. Any
 * thread may call it and its sources, whose futures complete on that loop.
 */
public final class EntryClient implements AutoCloseable {
  /** A CT log's page of this many is already some megabytes. */
  private static final int LONGEST_PAGE = 1024;

  private static final int MAX_LOGS = 4096;

  private record Running(Vertx vertx, Fetcher fetcher, Downloads downloads) {}

  private record Address(SourceType type, URI url) {}

  private final FetchSettings settings;
  private final OptionalLong bytesPerSecond;
  private final Cache<Address, PageSize> pageSizes =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_LOGS).build();
  private volatile @Nullable Running running;
  private boolean closed;

  /**
   * @param bytesPerSecond the cap on what it fetches over all logs, before that is unpacked
   */
  public EntryClient(FetchSettings settings, OptionalLong bytesPerSecond) {
    if (bytesPerSecond.orElse(1) <= 0) {
      throw new IllegalArgumentException("the cap on bandwidth must be above zero");
    }
    this.settings = settings;
    this.bytesPerSecond = bytesPerSecond;
  }

  /**
   * One log's entries, with a turn of their own at its host.
   *
   * @throws IllegalArgumentException for a type that has no {@link EntryFormat}
   */
  public EntrySource open(SourceType type, URI url, Log log) {
    Running started = start();
    Downloads.Lane lane = started.downloads.newLane();
    Fetcher fetcher = started.fetcher.scheduledBy(lane);
    var endpoint = new EntryEndpoint(fetcher, url, lane::close);
    var address = new Address(type, url);
    TileSource.LatestSize latest = () -> type.open(log, url, fetcher).head().map(Head::size);
    return switch (type) {
      case TILES -> new TileSource(endpoint, "tile/entries/", new EntryBundle(), latest);
      case STATIC_CT -> new TileSource(endpoint, "tile/data/", new StaticCtTile(), latest);
      case SUMDB -> new TileSource(endpoint, "tile/8/data/", new SumdbTile(), latest);
      case RFC6962 ->
          new PagedSource(endpoint, pageSize(address, LONGEST_PAGE), Rfc6962Page.query(endpoint));
      case SIGSUM ->
          new PagedSource(endpoint, pageSize(address, LONGEST_PAGE), SigsumLeaves.query(endpoint));
      case REKOR_V1 ->
          new PagedSource(
              endpoint,
              pageSize(address, RekorQuery.MAX_INDEXES),
              new RekorQuery(endpoint, log.origin()));
      case SERVERLESS, PIXEL, AGTP ->
          throw new IllegalArgumentException(
              "the entries of a " + type.id() + " log cannot be read");
    };
  }

  /** A fetcher for one log's hash tiles and proofs, which shares the hosts and the cap fairly. */
  public Fetcher fetcher() {
    Running started = start();
    return started.fetcher.scheduledBy(started.downloads.newLane());
  }

  /** Its event loop, for timers. */
  public Vertx vertx() {
    return start().vertx;
  }

  /** Gives way to the GETs of {@code polls}, at the hosts that both use. */
  public void yieldTo(Fetcher polls) {
    polls.takePriorityOver(
        new BulkTraffic() {
          @Override
          public void leaveTurn(URI url) {
            downloads().ifPresent(downloads -> downloads.leaveTurn(url));
          }

          @Override
          public Optional<Duration> makeRoom(URI url, int retries) {
            return downloads().flatMap(downloads -> downloads.makeRoom(url, retries));
          }
        });
  }

  /** Fails the requests that have no answer yet. It does not wait for its threads to end. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    Running started = running;
    if (started != null) {
      started.downloads.close();
      started.vertx.close();
    }
  }

  private Optional<Downloads> downloads() {
    return Optional.ofNullable(running).map(Running::downloads);
  }

  private PageSize pageSize(Address log, int most) {
    return pageSizes.get(log, unused -> new PageSize(most));
  }

  private synchronized Running start() {
    Running started = running;
    if (started == null) {
      if (closed) {
        throw new IllegalStateException("the reading of entries has stopped");
      }
      // Made on another Vert.x's thread, a context would run its work on that thread.
      started =
          CompletableFuture.supplyAsync(this::newLoop, task -> new Thread(task).start()).join();
      running = started;
    }
    return started;
  }

  private Running newLoop() {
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
    var queue = new DownloadQueue(settings.ratePerHost(), bytesPerSecond, System.nanoTime());
    return new Running(
        vertx, new Fetcher(vertx, settings), new Downloads(vertx.getOrCreateContext(), queue));
  }
}
