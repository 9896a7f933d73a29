package dev.onlooker.monitor.entries;

import static java.util.Objects.requireNonNull;

import dev.onlooker.monitor.entries.MemoryBudget.Lease;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Fetches one stream's pages in parallel, as memory allows, and hands them out in order. */
final class ReadAhead {
  private static final int MAX_PAGES = 32;
  private static final int MAX_IN_FLIGHT = 16;
  private static final long BATCH_BYTES = 4 << 20;
  private static final long BATCH_ENTRIES = 4096;
  private static final long RECHECK_MILLIS = 100;

  /** A little over a CT entry's. */
  private static final long FIRST_GUESS = 2048;

  /** About the largest answer that a source takes. */
  private static final long LARGEST_GUESS = 20 << 20;

  /** A page that has been asked for. A short answer leaves a gap, which gets a slot of its own. */
  private static final class Slot {
    final long start;
    long end;
    long bytes;
    @Nullable Lease lease;
    @Nullable ServedPage page;
    @Nullable Throwable failure;

    Slot(long start, long end, long bytes) {
      this.start = start;
      this.end = end;
      this.bytes = bytes;
    }

    boolean isInFlight() {
      return page == null && failure == null;
    }

    void release() {
      if (lease != null) {
        lease.release();
      }
    }
  }

  private final PageFetcher fetcher;
  private final MemoryBudget budget;
  private final ScheduledExecutorService threads;
  private final PageArrivals arrivals;
  private final int pagesPerBatch;
  private final long end;
  private final NavigableMap<Long, Slot> slots = new TreeMap<>();
  private final List<Slot> handedOut = new ArrayList<>();
  private long position;
  private long bytesPerEntry = FIRST_GUESS;

  /** It starts at one, since nothing is known yet of the pages' size or of the log's health. */
  private int window = 1;

  private @Nullable CompletableFuture<List<ServedPage>> wanted;
  private boolean timerSet;
  private boolean closed;

  ReadAhead(
      PageFetcher fetcher,
      MemoryBudget budget,
      ScheduledExecutorService threads,
      PageArrivals arrivals,
      int pagesPerBatch,
      long start,
      long end) {
    this.fetcher = fetcher;
    this.budget = budget;
    this.threads = threads;
    this.arrivals = arrivals;
    this.pagesPerBatch = pagesPerBatch;
    this.position = start;
    this.end = end;
    budget.join();
  }

  /** The index of the first entry that has not been handed out. */
  synchronized long position() {
    return position;
  }

  /** Frees the pages that it last gave, and gives the next: at least one, and with no gap. */
  synchronized CompletableFuture<List<ServedPage>> take() {
    if (closed) {
      return CompletableFuture.failedFuture(Requests.closedFailure());
    }
    handedOut.forEach(Slot::release);
    handedOut.clear();
    var pages = new CompletableFuture<List<ServedPage>>();
    wanted = pages;
    advance();
    return pages;
  }

  private void advance() {
    if (closed) {
      return;
    }
    requestPages();
    CompletableFuture<List<ServedPage>> waiting = wanted;
    Slot first = slots.get(position);
    if (waiting == null || first == null) {
      return;
    }
    Throwable failure = first.failure;
    if (failure != null) {
      wanted = null;
      threads.execute(() -> waiting.completeExceptionally(failure));
      return;
    }
    List<ServedPage> pages = readyPages();
    if (!pages.isEmpty()) {
      for (ServedPage page : pages) {
        handedOut.add(slots.remove(page.start()));
        position = page.end();
      }
      wanted = null;
      threads.execute(() -> waiting.complete(pages));
    }
  }

  /** A batch waits for pages that are on their way, but not for memory or a stalled host. */
  private List<ServedPage> readyPages() {
    var pages = new ArrayList<ServedPage>();
    long next = position;
    long bytes = 0;
    while (pages.size() < pagesPerBatch && bytes < BATCH_BYTES && next - position < BATCH_ENTRIES) {
      Slot slot = slots.get(next);
      if (slot == null || slot.failure != null) {
        break;
      }
      if (slot.page == null) {
        return pages.isEmpty() || arrivals.haveStopped() ? pages : waitForMore();
      }
      pages.add(slot.page);
      bytes += slot.bytes;
      next = slot.end;
    }
    return pages;
  }

  private List<ServedPage> waitForMore() {
    if (!timerSet) {
      timerSet = true;
      var unused = threads.schedule(this::recheck, RECHECK_MILLIS, TimeUnit.MILLISECONDS);
    }
    return List.of();
  }

  private synchronized void recheck() {
    timerSet = false;
    advance();
  }

  private void requestPages() {
    long held = handedOut.stream().mapToLong(slot -> slot.bytes).sum();
    int inFlight = 0;
    for (Slot slot : slots.values()) {
      held += slot.bytes;
      inFlight += slot.isInFlight() ? 1 : 0;
    }
    for (long next = position; next < end; ) {
      Slot slot = slots.get(next);
      if (slot == null) {
        Long following = slots.higherKey(next);
        long pageEnd = fetcher.pageEnd(next, following == null ? end : following);
        slot = new Slot(next, pageEnd, Math.min(LARGEST_GUESS, (pageEnd - next) * bytesPerEntry));
        if (next == position && wanted != null) {
          demand(slot);
        } else if (inFlight >= window
            || (following == null && slots.size() >= MAX_PAGES)
            || !readAhead(slot, held)) {
          return;
        }
        held += slot.bytes;
        inFlight++;
      } else if (slot.failure != null) {
        return;
      }
      next = slot.end;
    }
  }

  private void demand(Slot slot) {
    slots.put(slot.start, slot);
    slot.lease = budget.demand(slot.bytes, () -> fetch(slot));
  }

  private boolean readAhead(Slot slot, long held) {
    Optional<Lease> lease = budget.offer(slot.bytes, held);
    if (lease.isPresent()) {
      slots.put(slot.start, slot);
      slot.lease = lease.get();
      threads.execute(() -> fetch(slot));
    }
    return lease.isPresent();
  }

  private void fetch(Slot slot) {
    var unused =
        fetcher
            .fetch(slot.start, slot.end, (pageEnd, bytes) -> keeps(slot, pageEnd, bytes))
            .thenAccept(kept -> kept.ifPresent(page -> hashed(slot, page)))
            .exceptionally(
                failure -> {
                  failed(slot, failure);
                  return null;
                });
  }

  /** A page that overfills the budget is dropped, and fetched again when there is room for it. */
  private synchronized boolean keeps(Slot slot, long pageEnd, long bytes) {
    if (closed) {
      return false;
    }
    // The guess rises at once and sinks slowly, since large entries come in runs.
    bytesPerEntry = Math.max(bytes / (pageEnd - slot.start), bytesPerEntry * 3 / 4);
    boolean hadItsTurn = slot.start == position && Math.min(LARGEST_GUESS, bytes) <= 2 * slot.bytes;
    slot.bytes = bytes;
    if (requireNonNull(slot.lease).fill(bytes) || hadItsTurn) {
      return true;
    }
    slots.remove(slot.start);
    slot.release();
    window = 1;
    advance();
    return false;
  }

  private synchronized void hashed(Slot slot, ServedPage page) {
    slot.page = page;
    slot.end = page.end();
    arrivals.arrived();
    window = Math.min(MAX_IN_FLIGHT, window + 1);
    advance();
  }

  private synchronized void failed(Slot slot, Throwable failure) {
    slot.failure = failure;
    slot.release();
    advance();
  }

  synchronized void close() {
    if (!closed) {
      closed = true;
      slots.values().forEach(Slot::release);
      slots.clear();
      handedOut.forEach(Slot::release);
      handedOut.clear();
      budget.leave();
    }
  }
}
