package dev.onlooker.monitor.trail.follow;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadStore;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Tree;
import dev.onlooker.witness.merkle.TreeState;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.WorkerExecutor;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * A trail, as a log: it computes the heads that the trail has not got, and the proofs between them.
 */
public abstract sealed class Follower implements LogSource
    permits RereadingFollower, AgentHostFollower {
  /**
   * What every follower of a node shares. {@code onFinding} hears of a trail that is broken or
   * rewritten.
   */
  public record Means(
      Vertx vertx,
      WorkerExecutor workers,
      Fetcher http,
      HeadStore heads,
      TrailStore store,
      Clock clock,
      LongSupplier nanos,
      Consumer<Finding> onFinding) {}

  private record Known(Tree tree, long size) {}

  final Log log;
  final TrailSpec spec;
  final Means means;
  volatile List<String> caveats = List.of();
  private volatile Known known = new Known(new MemoryTree(), 0);

  Follower(Log log, TrailSpec spec, Means means) {
    this.log = log;
    this.spec = spec;
    this.means = means;
  }

  /** {@code grace} is how long a URL may serve an older copy, as a cache may. */
  public static Follower of(Log log, TrailSpec spec, Duration poll, Duration grace, Means means) {
    return spec.isLive()
        ? new AgentHostFollower(log, spec, poll, means)
        : new RereadingFollower(
            log,
            spec,
            means,
            spec.isFile() ? Duration.ZERO : grace,
            spec.isFile()
                ? new LocalTrail(Path.of(spec.place()), means.vertx(), Clock.systemUTC())
                : new RemoteTrail(spec, means.http()));
  }

  /** The trail's tree as it is now, if that extends the one attested. */
  abstract Future<TreeState> look(TreeState attested);

  /** What the last good pass could not prove. It quotes nothing from the trail. */
  public List<String> caveats() {
    return caveats;
  }

  /** Whether its polls fail for what is in the trail, which has an alert of its own if it lasts. */
  public boolean isSuspect() {
    return false;
  }

  @Override
  public Future<Head> head() {
    return Future.fromCompletionStage(
            means.heads.state(log.origin()), means.vertx.getOrCreateContext())
        .compose(this::look)
        .map(log::observe);
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    return prefix(new TreeState(size, Hash.EMPTY_TREE), larger).map(Prefix::proof);
  }

  @Override
  public Future<Prefix> prefix(TreeState smaller, Head larger) {
    Known now = known;
    return blocking(
        () -> {
          if (larger.size() > now.size || !now.tree.stateAt(larger.size()).equals(larger.state())) {
            throw new FetchException(
                "this node has not seen the records of the head of size " + larger.size());
          }
          return new Prefix(
              now.tree.stateAt(smaller.size()).root(),
              now.tree.consistencyProof(smaller.size(), larger.size()));
        });
  }

  /** Takes up the first {@code size} stored leaves, if they extend what was attested. Blocks. */
  Optional<TreeState> adopt(long size, TreeState attested) {
    Optional<Tree> tree =
        means
            .store
            .tree(log.origin(), size)
            .filter(
                found ->
                    size >= attested.size() && found.stateAt(attested.size()).equals(attested));
    tree.ifPresent(found -> known = new Known(found, size));
    return tree.map(found -> found.stateAt(size));
  }

  void report(Alert.Kind kind, String what, Instant since) {
    means.onFinding.accept(
        new Finding(
            kind,
            log.origin(),
            what + " This is attested, not proven: it rests on what this witness saw.",
            since,
            List.of()));
  }

  <T> Future<T> blocking(Callable<T> work) {
    return means.workers().executeBlocking(work, false);
  }
}
