package dev.onlooker.monitor.entries;

import dev.onlooker.monitor.entries.source.EntryClient;
import dev.onlooker.monitor.entries.source.EntrySource;
import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.HashSource;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Head;
import java.net.URI;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Reads the entries of any number of logs within one budget of memory and bandwidth. It has its own
 * threads and connections, so that no poll or cosignature waits for it.
 */
public final class EntryReader implements AutoCloseable {
  private static final int MAX_THREADS = 4;
  private static final long MAX_MEMORY = 256 << 20;

  /** Pages get a sixth of the heap. Answers on their way and the proven trees come on top. */
  private static final int HEAP_SHARE = 6;

  private final EntryClient client;
  private final AuditedStream.Shared shared;
  private final TileCache tiles = new TileCache();
  private final Set<AuditedStream> streams = new HashSet<>();
  private boolean closed;

  /**
   * A reader that starts no thread and opens no connection before its first stream.
   *
   * @param bytesPerSecond the cap on what it fetches, over all logs
   */
  public EntryReader(FetchSettings http, OptionalLong bytesPerSecond) {
    this(http, bytesPerSecond, Requests.PAUSES);
  }

  EntryReader(FetchSettings http, OptionalLong bytesPerSecond, List<Duration> pauses) {
    ScheduledThreadPoolExecutor threads = newThreads();
    long memory = Math.min(MAX_MEMORY, Runtime.getRuntime().maxMemory() / HEAP_SHARE);
    this.client = new EntryClient(http, bytesPerSecond);
    this.shared =
        new AuditedStream.Shared(
            threads,
            new MemoryBudget(memory, threads, System::nanoTime),
            System::nanoTime,
            pauses,
            this::forget);
  }

  /**
   * They leave a core for cosigning, and one for fetching. None starts before there is work for it.
   */
  private static ScheduledThreadPoolExecutor newThreads() {
    int cores = Runtime.getRuntime().availableProcessors();
    var count = new AtomicInteger();
    return new ScheduledThreadPoolExecutor(
        Math.max(1, Math.min(MAX_THREADS, cores - 2)),
        work -> {
          var thread = new Thread(work, "onlooker-entries-" + count.incrementAndGet());
          thread.setDaemon(true);
          return thread;
        },
        // An answer that arrives after the reader has closed has nobody waiting for it.
        new ThreadPoolExecutor.DiscardPolicy());
  }

  /** Gives way to the GETs of {@code polls}, at the hosts that both use. */
  public void yieldTo(Fetcher polls) {
    client.yieldTo(polls);
  }

  /**
   * The entries from {@code from} up to but not including {@code to}, which is within the head.
   * Nothing is fetched before the first call of {@link EntryStream#next}.
   *
   * @throws IllegalArgumentException for another range, or a type whose entries cannot be read
   * @throws IllegalStateException if the reader is closed
   */
  public synchronized EntryStream open(SourceType type, URI url, Head head, long from, long to) {
    if (from < 0 || from > to || to > head.size()) {
      throw new IllegalArgumentException(
          "a head of size " + head.size() + " has no entries from " + from + " up to " + to);
    }
    if (closed) {
      throw new IllegalStateException("the reader of entries has been closed");
    }
    EntrySource entries = client.open(type, url, head.log());
    HashSource hashes = HashSource.open(type, url, head, client.fetcher());
    var log = new AuditedStream.Sources(head.state(), entries, hashes, tiles.of(url));
    var stream = new AuditedStream(shared, log, from, to);
    streams.add(stream);
    return stream;
  }

  private synchronized void forget(AuditedStream stream) {
    streams.remove(stream);
  }

  /** Closes every stream. */
  @Override
  public void close() {
    List<AuditedStream> open;
    synchronized (this) {
      closed = true;
      open = List.copyOf(streams);
    }
    open.forEach(AuditedStream::close);
    shared.threads().shutdown();
    client.close();
  }
}
