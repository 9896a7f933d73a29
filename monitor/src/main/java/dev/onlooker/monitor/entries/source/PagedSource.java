package dev.onlooker.monitor.entries.source;

import dev.onlooker.monitor.fetch.FetchException;
import io.vertx.core.Future;
import java.util.Optional;
import java.util.Set;

/** A log that is asked for a range of entries, and chooses how much of it to give. */
final class PagedSource implements EntrySource {
  /** One kind of log's request for a range. */
  interface Query {
    Future<Page> ask(long start, long end, boolean again);
  }

  /** How a log may refuse a range as too long, where most would cut it short. */
  private static final Set<Integer> TOO_LONG = Set.of(400, 413, 416, 422);

  private final EntryEndpoint endpoint;
  private final PageSize size;
  private final Query query;

  PagedSource(EntryEndpoint endpoint, PageSize size, Query query) {
    this.endpoint = endpoint;
    this.size = size;
    this.query = query;
  }

  @Override
  public int pageSize() {
    return size.get();
  }

  @Override
  public Future<Page> fetch(long start, long end, long treeSize, boolean again) {
    return ask(start, (int) Math.min(Math.min(end, treeSize) - start, size.get()), 0, again);
  }

  @Override
  public void close() {
    endpoint.close();
  }

  /**
   * @param refused the shortest range from {@code start} that has been refused, or zero
   */
  private Future<Page> ask(long start, int count, int refused, boolean again) {
    return query
        .ask(start, start + count, again)
        .compose(
            page -> {
              if (refused > 0) {
                size.refused(refused);
              }
              return Future.succeededFuture(learnFrom(page, start, count));
            },
            failure ->
                count > 1 && mayBeTooLong(failure, count)
                    ? ask(start, Integer.highestOneBit(count - 1), count, again)
                    : Future.failedFuture(failure));
  }

  private Page learnFrom(Page page, long start, int count) {
    if (page.entries().isEmpty()) {
      return page;
    }
    if (page.damage().isEmpty()) {
      size.served(start, count, page.entries().size());
    }
    // The next request begins at the entry that broke, and shows whether the fault is its own.
    return new Page(page.entries(), Optional.empty(), Optional.empty());
  }

  private boolean mayBeTooLong(Throwable failure, int count) {
    return failure instanceof FetchException known
        && (known.isTooLarge() || (TOO_LONG.contains(known.status()) && !size.hasServed(count)));
  }
}
