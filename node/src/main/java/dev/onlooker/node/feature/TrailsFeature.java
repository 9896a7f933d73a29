package dev.onlooker.node.feature;

import dev.onlooker.monitor.trail.follow.Follower;
import dev.onlooker.monitor.trail.follow.TrailStore;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.witness.note.NoteKey;
import io.vertx.core.WorkerExecutor;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Makes a log of each audit trail, so that it is polled and cosigned like any other. */
public final class TrailsFeature implements Feature {
  private static final int TRAILS_AT_ONCE = 4;

  private final Follower.Means means;
  private final List<NoteKey> ownKeys;
  private final List<NoteKey> otherWitnesses;

  public TrailsFeature(
      Environment env, EventLoops loops, StoreFeature store, AlertsFeature alerting) {
    // A long trail takes minutes to read, and must not take the threads that other work shares.
    WorkerExecutor readers =
        loops
            .vertx()
            .createSharedWorkerExecutor("onlooker-trails", TRAILS_AT_ONCE, 1, TimeUnit.DAYS);
    means =
        new Follower.Means(
            loops.vertx(),
            readers,
            loops.fetcher(),
            store.heads(),
            new TrailStore(store.database()),
            env.clock(),
            env.inputs().nanos(),
            alerting.alerts()::raise);
    ownKeys = store.cosigner().allKeys();
    otherWitnesses = env.config().otherWitnesses();
  }

  KnownLog open(LogConfig trail) {
    return KnownLog.ofTrail(trail, ownKeys, otherWitnesses, means);
  }
}
