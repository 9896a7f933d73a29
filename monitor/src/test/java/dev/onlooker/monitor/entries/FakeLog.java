package dev.onlooker.monitor.entries;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.monitor.entries.source.EntrySource;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.HashSource;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.Tree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.merkle.UniformTree;
import dev.onlooker.witness.wire.Bytes;
import io.vertx.core.Future;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** A log in memory, with faults to set. */
final class FakeLog implements EntrySource {
  enum Kind {
    TILES,
    PROOFS,
    /** Gives no consistency proof, as a CT log may do from a size that it has not signed. */
    PROOFS_BY_HASH
  }

  private static final int MAX_SIZE = 3000;
  private static final MemoryTree NUMBERED = tree(MAX_SIZE, FakeLog::numbered);

  final Kind kind;
  final TreeState head;

  /** Such as "page 256", "tile 1/000" and "proof 5", with " again" if past caches. */
  final Queue<String> asked = new ConcurrentLinkedQueue<>();

  final AtomicLong nanos = new AtomicLong();
  final LongFunction<byte[]> honest;
  volatile TileCache cache = new TileCache();
  volatile Tree tree;
  volatile int pageSize;
  volatile int longestPage = Integer.MAX_VALUE;
  volatile LongFunction<byte[]> served;
  volatile LongPredicate staleInCache = index -> false;
  volatile LongPredicate uncuttable = index -> false;
  volatile Predicate<String> garbled = request -> false;

  /** What a request waits for, or fails with. */
  volatile Function<String, Future<?>> gate = request -> Future.succeededFuture();

  private FakeLog(Kind kind, long size, Tree tree, LongFunction<byte[]> entries) {
    this.kind = kind;
    this.tree = tree;
    this.head = tree.stateAt(size);
    this.honest = entries;
    this.served = entries;
    this.pageSize = kind == Kind.TILES ? 256 : 32;
  }

  /** Each entry is its index. */
  FakeLog(Kind kind, long size) {
    this(kind, size, NUMBERED, FakeLog::numbered);
  }

  /** Of any size, with every entry the same. */
  static FakeLog uniform(Kind kind, long size, byte[] entry) {
    return new FakeLog(kind, size, new UniformTree(Hash.leaf(entry)), index -> entry);
  }

  static byte[] numbered(long index) {
    return ByteBuffer.allocate(Long.BYTES).putLong(index).array();
  }

  private static MemoryTree tree(long size, LongFunction<byte[]> entries) {
    var tree = new MemoryTree();
    for (long index = 0; index < size; index++) {
      tree.append(Hash.leaf(entries.apply(index)));
    }
    return tree;
  }

  FakeLog corrupting(LongPredicate bad) {
    served = index -> bad.test(index) ? numbered(~index) : honest.apply(index);
    return this;
  }

  /** Its hashes follow what it serves, and no longer the head. */
  FakeLog forkedAt(long index) {
    corrupting(at -> at == index);
    tree = tree(head.size(), served);
    return this;
  }

  FakeLog failing(int status, Predicate<String> requests) {
    gate = request -> requests.test(request) ? refusal(status) : Future.succeededFuture();
    return this;
  }

  private static <T> Future<T> refusal(int status) {
    return Future.failedFuture(new FetchException("status " + status, status, Duration.ZERO));
  }

  long count(String prefix) {
    return asked.stream().filter(request -> request.startsWith(prefix)).count();
  }

  EntryStream open(ScheduledExecutorService threads, MemoryBudget budget, long from, long to) {
    var pauses = Collections.nCopies(Requests.PAUSES.size(), Duration.ZERO);
    return new AuditedStream(
        new AuditedStream.Shared(threads, budget, nanos::get, pauses, closed -> {}),
        new AuditedStream.Sources(head, this, hashes(), cache.of(URI.create("log:fake"))),
        from,
        to);
  }

  private <T> Future<T> answer(String request, boolean again, Supplier<Future<T>> answer) {
    String line = request + (again ? " again" : "");
    asked.add(line);
    return gate.apply(line).compose(open -> answer.get());
  }

  @Override
  public int pageSize() {
    return pageSize;
  }

  @Override
  public Future<Page> fetch(long start, long end, long treeSize, boolean again) {
    return answer("page " + start, again, () -> Future.succeededFuture(page(start, end, again)));
  }

  private Page page(long start, long end, boolean again) {
    var entries = new ArrayList<Entry>();
    for (long index = start; index < end && entries.size() < longestPage; index++) {
      if (uncuttable.test(index)) {
        return new Page(entries, Optional.of(Bytes.utf8("body")), Optional.of("it ends early"));
      }
      boolean stale = !again && staleInCache.test(index);
      entries.add(new Entry(index, stale ? new byte[1] : served.apply(index)));
    }
    return new Page(entries, Optional.empty(), Optional.empty());
  }

  private List<Hash> garble(String request, List<Hash> hashes) {
    return garbled.test(request) ? Collections.nCopies(hashes.size(), Hash.EMPTY_TREE) : hashes;
  }

  private List<Hash> hashesOf(Tile tile) {
    return tree instanceof MemoryTree whole
        ? Hash.split(whole.tile(tile).orElseThrow())
        : Collections.nCopies(tile.width(), tree.stateAt(1L << (8 * tile.level())).root());
  }

  private HashSource hashes() {
    if (kind == Kind.TILES) {
      return (HashSource.Tiles)
          (tile, again) -> {
            String request = "tile " + tile.path();
            return answer(
                request,
                again,
                () -> Future.succeededFuture(Bytes.of(Hash.join(garble(request, hashesOf(tile))))));
          };
    }
    return new HashSource.Proving() {
      @Override
      public Future<List<Hash>> consistencyProof(long size, boolean again) {
        String request = "proof " + size;
        return answer(
            request,
            again,
            () ->
                kind == Kind.PROOFS_BY_HASH
                    ? refusal(400)
                    : Future.succeededFuture(
                        garble(request, tree.consistencyProof(size, head.size()))));
      }

      @Override
      public Future<Optional<List<Hash>>> inclusionProof(Hash leaf, long index, boolean again) {
        String request = "proof of " + index;
        return answer(request, again, () -> byHash(request, leaf, index));
      }
    };
  }

  private Future<Optional<List<Hash>>> byHash(String request, Hash leaf, long index) {
    List<Hash> proof = tree.inclusionProof(index, head.size());
    return Proofs.verifyInclusion(leaf, index, tree.stateAt(head.size()), proof)
        ? Future.succeededFuture(Optional.of(garble(request, proof)))
        : refusal(404);
  }
}
