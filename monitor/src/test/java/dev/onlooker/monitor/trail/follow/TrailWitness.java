package dev.onlooker.monitor.trail.follow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.SimulatedClock;
import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.SqlHeadStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** A witness of one trail, which polls when a test says so and keeps simulated time. */
final class TrailWitness implements AutoCloseable {
  static final Duration GRACE = Duration.ofMinutes(10);

  final Loopback net = new Loopback();
  final SimulatedClock clock = new SimulatedClock();
  final List<Finding> findings = new CopyOnWriteArrayList<>();
  final DataFolder data;
  final Log log;
  final Follower.Means means;
  Follower follower;
  private final Witness witness;

  TrailWitness(Store store, Path folder) throws Exception {
    data = store.create(folder);
    Cosigner cosigner = data.cosigner("w");
    var heads = new SqlHeadStore(data.database(), 8);
    witness = new Witness(cosigner, heads, clock);
    log = Log.observed("agent", cosigner.allKeys());
    means =
        new Follower.Means(
            net.vertx,
            net.vertx.createSharedWorkerExecutor("trails", 1),
            net.fetcher,
            heads,
            new TrailStore(data.database()),
            clock,
            clock::nanos,
            findings::add);
  }

  static TrailSpec spec(TrailType type, URI place) {
    return new TrailSpec(type, place, Optional.of("t0k3n"), Keyring.EMPTY, Rules.DEFAULT_UNPACKED);
  }

  /** Starts with nothing but the store, as after a restart. */
  void follow(TrailType type, URI place) {
    follower = Follower.of(log, spec(type, place), Duration.ofMinutes(1), GRACE, means);
  }

  TreeState attested() {
    return means.heads().state(log.origin()).join();
  }

  /** Cosigns the trail's head, with the follower's proof, and returns its size. */
  long poll() {
    Head head = net.call(follower::head);
    long from = attested().size();
    List<Hash> proof =
        from == 0 || from == head.size()
            ? List.of()
            : net.call(() -> follower.consistencyProof(from, head));
    assertThat(witness.offer(head, from, proof).join()).isInstanceOf(Verdict.Cosigned.class);
    return head.size();
  }

  /** Why the next poll fails, as it must. */
  String failure() {
    FetchException failure = catchThrowableOfType(FetchException.class, this::poll);
    assertThat(failure).as("the poll's failure").isNotNull();
    return failure.getMessage();
  }

  /** What is found if the trail is still as it is after this long, though not at first sight. */
  Finding findingAfter(Duration time) {
    failure();
    assertThat(findings).as("at first sight").isEmpty();
    clock.advance(time);
    failure();
    assertThat(findings).hasSize(1);
    assertThat(follower.isSuspect()).isTrue();
    return findings.remove(0);
  }

  @Override
  public void close() {
    net.close();
    data.close();
  }
}
