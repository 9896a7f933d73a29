package dev.onlooker.monitor.entries;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.entries.source.EntrySource;
import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.monitor.fetch.FetchException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** Fetches and hashes the pages under one head. */
final class PageFetcher {
  /**
   * Asked on the event loop, so that pages cannot pile up uncounted while they wait for hashing.
   */
  interface Room {
    /** Whether to keep a page that reaches up to {@code end}. */
    boolean takes(long end, long bytes);
  }

  private final EntrySource source;
  private final Requests requests;
  private final long treeSize;
  private final boolean tiled;

  PageFetcher(EntrySource source, Requests requests, long treeSize, boolean tiled) {
    this.source = source;
    this.requests = requests;
    this.treeSize = treeSize;
    this.tiled = tiled;
  }

  /** Where the page that begins at {@code start} is likely to end, by {@code limit} at most. */
  long pageEnd(long start, long limit) {
    int size = Math.max(1, source.pageSize());
    return start + Math.min(limit - start, size - start % size);
  }

  /**
   * Some or all of those entries, after any passing errors. Empty if {@code room} has none for
   * them.
   */
  CompletableFuture<Optional<ServedPage>> fetch(long start, long end, Room room) {
    Predicate<Page> fits = page -> room.takes(reach(start, end, page), ServedPage.bytesOf(page));
    return requests
        .retrying(
            again ->
                requests.send(
                    () ->
                        source
                            .fetch(start, end, treeSize, again)
                            .map(page -> Optional.of(page).filter(fits))))
        .thenApply(kept -> kept.map(page -> hash(start, end, page)));
  }

  /** Adds a fresh copy of every one of those entries to {@code pages}. */
  CompletableFuture<List<ServedPage>> fetchAgain(long start, long end, List<ServedPage> pages) {
    if (start >= end) {
      return completedFuture(pages);
    }
    return requests
        .retrying(again -> fetchOnce(start, end, true))
        .thenCompose(
            page -> {
              pages.add(page);
              return fetchAgain(page.end(), end, pages);
            });
  }

  CompletableFuture<ServedPage> fetchOnce(long start, long end, boolean again) {
    return requests
        .send(() -> source.fetch(start, end, treeSize, again))
        .thenApply(page -> hash(start, end, page));
  }

  private ServedPage hash(long start, long end, Page page) {
    return ServedPage.hash(start, reach(start, end, page), page);
  }

  private long reach(long start, long end, Page page) {
    long intactEnd = Math.min(end, start + page.entries().size());
    if (page.damage().isPresent()) {
      // A tile has no other way to its later entries, but any other log can be asked for them.
      return tiled ? end : Math.min(end, intactEnd + 1);
    }
    if (intactEnd == start) {
      throw FetchException.wrongContent("the log returned no entries from index " + start);
    }
    return intactEnd;
  }
}
