package dev.onlooker.monitor.entries;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.Head;
import java.net.URI;
import java.util.OptionalLong;

/**
 * Reads the entries of any number of logs within one budget of memory and bandwidth. It has its own
 * threads and connections, so that no poll or cosignature waits for it.
 */
public final class EntryReader implements AutoCloseable {
  /**
   * @param bytesPerSecond the cap on what it fetches, over all logs
   */
  public EntryReader(FetchSettings http, OptionalLong bytesPerSecond) {}

  /** The entries from {@code from} up to but not including {@code to}, which is within the head. */
  public EntryStream open(SourceType type, URI url, Head head, long from, long to) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void close() {}
}
