package dev.onlooker.monitor.match;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.alert.Courier;
import dev.onlooker.monitor.alert.EventQueue;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.alert.Route;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Decides which of one channel's waiting matches go by themselves, and which in a digest. */
final class MatchQueue implements EventQueue {
  private static final int READ_AT_ONCE = 256;

  /** Few enough that no cosignature waits long for the transaction. */
  private static final int GATHERED_AT_ONCE = 1000;

  /** How long a burst may go on before its first digest is formed. */
  private static final Duration FOR_THE_BURST = Duration.ofSeconds(3);

  private static final Duration BETWEEN_LOSSES = Duration.ofMinutes(10);

  private record Waiting(List<MatchOutbox.Row> rows, List<MatchDigest> digests) {
    boolean has(MatchDigest.Kind kind, boolean isSealed) {
      return digests.stream().anyMatch(one -> one.kind() == kind && one.isSealed() == isSealed);
    }
  }

  private final Database database;
  private final Clock clock;
  private final Route route;
  private final String witness;
  private final BooleanSupplier isOurs;
  private final Consumer<Courier.Outcome> outcomes;

  /** When each of the latest matches was let through by itself. */
  private final Map<Long, Instant> singles = new HashMap<>();

  private Optional<Instant> burstSince = Optional.empty();
  private Instant lastDigest = Instant.EPOCH;
  private Instant lastLoss = Instant.EPOCH;

  MatchQueue(
      Database database,
      Clock clock,
      Route route,
      String witness,
      BooleanSupplier isOurs,
      Consumer<Courier.Outcome> outcomes) {
    this.database = database;
    this.clock = clock;
    this.route = route;
    this.witness = witness;
    this.isOurs = isOurs;
    this.outcomes = outcomes;
  }

  @Override
  public CompletableFuture<List<Event>> due() {
    if (!isOurs.getAsBoolean()) {
      return completedFuture(List.of());
    }
    return database
        .read(
            sql ->
                new Waiting(
                    MatchOutbox.due(sql, route.name(), clock.instant(), READ_AT_ONCE),
                    MatchDigest.of(sql, route.name())))
        .thenCompose(this::plan);
  }

  private synchronized CompletableFuture<List<Event>> plan(Waiting waiting) {
    Instant now = clock.instant();
    if (waiting.has(MatchDigest.Kind.DROPPED, false)
        && !waiting.has(MatchDigest.Kind.DROPPED, true)
        && hasPassed(BETWEEN_LOSSES, lastLoss, now)) {
      lastLoss = now;
      return database
          .write(sql -> MatchDigest.seal(sql, route.name(), MatchDigest.Kind.DROPPED))
          .thenCompose(done -> due());
    }
    List<MatchOutbox.Row> alone =
        route.matchDigest().map(pace -> letThrough(waiting.rows, pace, now)).orElse(waiting.rows);
    // One that is left over has no others to share a digest with, and goes in the next period.
    boolean isBurst = waiting.rows.size() - alone.size() > 1;
    burstSince = isBurst ? burstSince.or(() -> Optional.of(now)) : Optional.empty();
    boolean isTime =
        burstSince.filter(start -> hasPassed(FOR_THE_BURST, start, now)).isPresent()
            && hasPassed(route.matchDigest().orElseThrow().every(), lastDigest, now);
    // One that is growing was cut short by a restart.
    if ((isTime || waiting.has(MatchDigest.Kind.GATHERED, false))
        && !waiting.has(MatchDigest.Kind.GATHERED, true)) {
      lastDigest = now;
      burstSince = Optional.empty();
      return gather(now).thenCompose(done -> due());
    }
    return completedFuture(
        Stream.<Event>concat(
                waiting.digests.stream().filter(MatchDigest::isSealed).map(OfMany::new),
                alone.stream().map(OfOne::new))
            .toList());
  }

  private List<MatchOutbox.Row> letThrough(
      List<MatchOutbox.Row> rows, Route.Pace pace, Instant now) {
    singles.values().removeIf(admitted -> hasPassed(pace.every(), admitted, now));
    for (MatchOutbox.Row row : rows) {
      if (singles.size() < pace.after()) {
        singles.putIfAbsent(row.seq(), now);
      }
    }
    return rows.stream().filter(row -> singles.containsKey(row.seq())).toList();
  }

  private CompletableFuture<Boolean> gather(Instant now) {
    return database
        .write(
            sql -> {
              List<MatchOutbox.Row> rows =
                  MatchOutbox.take(sql, route.name(), now, GATHERED_AT_ONCE);
              MatchDigest.gather(sql, route.name(), rows, now);
              if (rows.size() == GATHERED_AT_ONCE) {
                return false;
              }
              MatchDigest.seal(sql, route.name(), MatchDigest.Kind.GATHERED);
              return true;
            })
        .thenCompose(isWhole -> isWhole ? completedFuture(true) : gather(now));
  }

  /** A clock that has been set back must not hold a notice until it catches up. */
  private static boolean hasPassed(Duration wait, Instant start, Instant now) {
    return Duration.between(start, now).abs().compareTo(wait) >= 0;
  }

  @Override
  public long size(Sql sql) throws SQLException {
    return MatchOutbox.waiting(sql).getOrDefault(route.name(), 0L);
  }

  @Override
  public boolean isStuck(Sql sql) throws SQLException {
    return MatchOutbox.hasFailed(sql, route.name(), clock.instant())
        || MatchDigest.of(sql, route.name()).stream().anyMatch(MatchDigest::hasFailed);
  }

  @Override
  public void count(Courier.Outcome outcome) {
    outcomes.accept(outcome);
  }

  private final class OfOne implements Event {
    private final MatchOutbox.Row row;

    OfOne(MatchOutbox.Row row) {
      this.row = row;
    }

    @Override
    public String id() {
      return row.noticeId();
    }

    @Override
    public Optional<Notice> read(Sql sql) throws SQLException {
      Optional<StoredMatch> match = MatchTable.withSeq(sql, row.seq());
      Optional<StoredMatch.Files> files = MatchTable.files(sql, row.seq());
      return match.isPresent() && files.isPresent() && MatchOutbox.has(sql, route.name(), row.seq())
          ? Optional.of(MatchNotices.of(witness, match.get(), files.get()))
          : Optional.empty();
    }

    @Override
    public void sent(Sql sql) throws SQLException {
      MatchOutbox.remove(sql, route.name(), row.seq());
    }

    @Override
    public void failed(Sql sql) throws SQLException {
      MatchOutbox.fail(sql, route.name(), row.seq());
    }

    @Override
    public void refused(Sql sql) throws SQLException {
      MatchDigest.addDropped(
          sql, route.name(), MatchOutbox.remove(sql, route.name(), row.seq()), clock.instant());
    }
  }

  private final class OfMany implements Event {
    private final MatchDigest digest;

    OfMany(MatchDigest digest) {
      this.digest = digest;
    }

    @Override
    public String id() {
      return digest.id();
    }

    @Override
    public Optional<Notice> read(Sql sql) {
      return Optional.of(MatchNotices.of(witness, digest));
    }

    @Override
    public void sent(Sql sql) throws SQLException {
      digest.remove(sql);
    }

    @Override
    public void failed(Sql sql) throws SQLException {
      digest.fail(sql);
    }

    @Override
    public void refused(Sql sql) throws SQLException {
      if (digest.kind() == MatchDigest.Kind.DROPPED) {
        // It is the last word that the channel can get of them, so it stays.
        digest.fail(sql);
      } else if (digest.remove(sql)) {
        MatchDigest.addDropped(sql, route.name(), digest.count(), clock.instant());
      }
    }
  }
}
