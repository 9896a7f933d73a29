package dev.onlooker.monitor.trail.follow;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.DurableFiles;
import io.vertx.core.Future;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Follows a trail that can be read again. Any of it may have changed, so a change means reading it
 * all.
 */
final class RereadingFollower extends Follower {
  /** A file that is being saved or rotated can look broken for a moment. */
  private static final Duration MOMENT = Duration.ofMillis(500);

  private record Suspicion(Alert.Kind kind, Instant since, long sinceNanos) {}

  private final Duration patience;
  private final Place location;
  private volatile TrailScan.Result last = new TrailScan.Unusable("it has not been read yet");
  private volatile TreeState head = TreeState.EMPTY;
  private volatile Optional<Suspicion> suspicion = Optional.empty();

  RereadingFollower(Log log, TrailSpec spec, Means means, Duration patience, Place location) {
    super(log, spec, means);
    this.patience = patience;
    this.location = location;
  }

  @Override
  Future<TreeState> look(TreeState attested) {
    // Another replica may have attested what this one has not read.
    if (last instanceof TrailScan.Whole
        && attested.size() >= head.size()
        && !attested.equals(head)) {
      location.forget();
    }
    return location
        .changes()
        .compose(
            copy ->
                copy.isEmpty()
                    ? Future.succeededFuture(last)
                    : blocking(() -> scan(copy.get(), attested)))
        .onFailure(
            failure -> {
              location.forget();
              suspicion = Optional.empty();
            })
        .map(this::judge);
  }

  @Override
  public boolean isSuspect() {
    return suspicion.isPresent();
  }

  private TrailScan.Result scan(Place.Copy copy, TreeState attested) {
    long kept = adopt(attested.size(), attested).isPresent() ? attested.size() : 0;
    TrailScan.Result result;
    try {
      result = new TrailScan(spec, means.store(), log.origin(), kept, copy).run(head.size());
    } catch (IOException e) {
      throw new FetchException("cannot read the trail: " + DurableFiles.reason(e));
    }
    if (!copy.isUnchanged().getAsBoolean()) {
      throw new FetchException("the trail's files were rotated while they were read");
    }
    if (!(result instanceof TrailScan.Whole whole)) {
      return result;
    }
    Optional<TreeState> adopted = adopt(whole.size(), attested);
    if (adopted.isEmpty()) {
      return new TrailScan.Flawed(
          Alert.Kind.TRAIL_REWRITTEN,
          "The trail does not extend the " + attested.size() + " records attested.",
          false);
    }
    head = adopted.get();
    caveats = whole.caveats();
    return whole;
  }

  private TreeState judge(TrailScan.Result result) {
    last = result;
    if (!(result instanceof TrailScan.Flawed flawed)) {
      suspicion = Optional.empty();
      if (result instanceof TrailScan.Unusable unusable) {
        throw new FetchException(unusable.why());
      }
      return head;
    }
    long now = means.nanos().getAsLong();
    Suspicion first =
        suspicion
            .filter(before -> before.kind == flawed.kind())
            .orElse(new Suspicion(flawed.kind(), means.clock().instant(), now));
    suspicion = Optional.of(first);
    if (now - first.sinceNanos >= (flawed.isShort() ? MOMENT.plus(patience) : MOMENT).toNanos()) {
      report(flawed.kind(), flawed.what(), first.since);
    }
    throw new FetchException(flawed.what());
  }
}
