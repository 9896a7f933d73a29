package dev.onlooker.monitor.match;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.alert.Courier;
import dev.onlooker.monitor.alert.EventQueue;
import dev.onlooker.monitor.alert.Route;
import dev.onlooker.monitor.watch.Expected;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Text;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The matches in a node's store: one record for each entry, and for each channel one notice of all
 * the entries that tell of one thing.
 */
public final class Matches {
  private static final Logger LOG = LoggerFactory.getLogger(Matches.class);
  private static final int MARKED_AT_ONCE = 256;

  private final Database database;
  private final List<Route> routes;
  private final MatchRetention retention;
  private final Clock clock;
  private final Consumer<Match> found;
  private final MatchLog unexpectedLines = new MatchLog("match", line -> LOG.warn("{}", line));
  private final MatchLog expectedLines =
      new MatchLog("expected match", line -> LOG.info("{}", line));

  /** The last value that the store's matches have been held against, or are being. */
  private final AtomicReference<Expected> applied = new AtomicReference<>(Expected.NONE);

  private volatile Expected expected = Expected.NONE;
  private volatile Duration hold = Duration.ZERO;
  private volatile boolean inUse;

  /**
   * Blocks while it brings the tables up to date. Those of the alerts must be there already.
   *
   * @param found hears of each new match once it is committed, and must not block
   */
  public Matches(
      Database database,
      List<Route> routes,
      MatchRetention retention,
      Clock clock,
      Consumer<Match> found) {
    this.database = database;
    this.routes = List.copyOf(routes);
    this.retention = retention;
    this.clock = clock;
    this.found = found;
    database.migrate("matches", MatchTable.SCHEMA);
    database.migrate("match notices", MatchOutbox.SCHEMA);
    database.migrate("match digests", MatchDigest.SCHEMA);
    Database.await(database.read(this::hasHadAny));
  }

  /**
   * Records matches and queues their notices, as part of the caller's transaction. An entry that is
   * recorded already changes nothing.
   *
   * @return those that are new
   */
  public List<Match> add(Sql sql, List<Match> matches) throws SQLException {
    if (matches.isEmpty()) {
      return matches;
    }
    inUse = true;
    Instant now = clock.instant();
    MatchTable.Totals totals = MatchTable.totals(sql);
    var added = new ArrayList<Match>();
    for (Match given : matches) {
      List<MatchTable.Twin> twins = MatchTable.twins(sql, given.hit().id());
      // A certificate is often logged again after its owner has moved on to another key.
      Match match =
          expected.covers(given.hit()) || twins.stream().anyMatch(MatchTable.Twin::isExpected)
              ? given.asExpected()
              : given;
      long seq = totals.lastSeq() + 1;
      long heldUntil = isHeld(match) ? now.plus(hold).toEpochMilli() : 0;
      long bytes = MatchTable.insert(sql, seq, match, now, heldUntil);
      if (bytes > 0) {
        totals = new MatchTable.Totals(seq, totals.bytes() + bytes);
        added.add(match);
        for (Route route : routes) {
          if (isNews(match, twins, route.filter())) {
            MatchOutbox.add(sql, route.name(), seq, match, heldUntil);
          }
        }
      }
    }
    MatchTable.setTotals(sql, totals);
    if (retention.isOver(totals)) {
      retention.prune(sql, now);
    }
    return added;
  }

  private boolean isHeld(Match match) {
    return !hold.isZero()
        && match.hit().kind() == Hit.Kind.CERTIFICATE
        && !match.hit().keys().isEmpty();
  }

  /** A channel that takes only some logs has not heard of a twin in another. */
  private static boolean isNews(Match match, List<MatchTable.Twin> twins, Route.Filter filter) {
    return !match.isExpected()
        && filter.takes(Alert.Kind.MATCH, match.origin())
        && twins.stream().noneMatch(twin -> filter.takes(Alert.Kind.MATCH, twin.origin()));
  }

  /** To be called with what {@link #add} returned, once that is committed. It does not block. */
  public void committed(List<Match> added) {
    for (Match match : added) {
      (match.isExpected() ? expectedLines : unexpectedLines).add(match, clock.instant());
      found.accept(match);
    }
  }

  /**
   * Has the notice of each certificate that is added from now on wait this long. A renewal is
   * logged a moment before its owner has the key on disk.
   */
  public void holdFor(Duration wait) {
    hold = wait;
  }

  /**
   * Marks as expected the matches with these keys that are held or have a notice waiting, and drops
   * those notices. Matches that are added later are held against the same keys.
   *
   * @return how many it marked
   */
  public CompletableFuture<Integer> expect(Expected owners) {
    expected = owners;
    if (owners.equals(applied.getAndSet(owners))) {
      return completedFuture(0);
    }
    Set<String> keys = owners.keys().stream().map(Hash::hex).collect(Collectors.toSet());
    // The empty write waits for any add that has read the old value. The search then runs on the
    // reader, where no cosignature waits for it.
    return database
        .write(sql -> true)
        .thenCompose(done -> database.read(sql -> MatchTable.untold(sql, clock.instant())))
        .thenCompose(
            untold ->
                mark(
                    untold.stream()
                        .filter(match -> keys.containsAll(match.keys()))
                        .map(MatchTable.Untold::id)
                        .toList()))
        .whenComplete(
            (marked, failure) -> {
              if (failure != null) {
                applied.compareAndSet(owners, Expected.NONE);
              } else if (marked > 0) {
                LOG.info("{} of the latest matches turned out to be expected", marked);
              }
            });
  }

  private CompletableFuture<Integer> mark(List<String> ids) {
    if (ids.isEmpty()) {
      return completedFuture(0);
    }
    int some = Math.min(ids.size(), MARKED_AT_ONCE);
    return database
        .write(
            sql -> {
              int marked = 0;
              for (String id : ids.subList(0, some)) {
                marked += MatchTable.markExpected(sql, id);
              }
              return marked;
            })
        .thenCompose(
            marked -> mark(ids.subList(some, ids.size())).thenApply(more -> marked + more));
  }

  /** The node has a watch list, so from now on {@link #isInUse} holds. */
  public void keepPrivate() {
    inUse = true;
  }

  /**
   * Whether the node has a watch list or has had a match, which its channels' doings could show.
   */
  public boolean isInUse() {
    return inUse;
  }

  private boolean hasHadAny(Sql sql) throws SQLException {
    boolean any = MatchTable.totals(sql).lastSeq() > 0;
    if (any) {
      inUse = true;
    }
    return any;
  }

  /** Matches in the order of their finding, from beyond the one whose {@code seq} is the cursor. */
  public CompletableFuture<List<StoredMatch>> after(
      OptionalLong cursor, MatchFilter filter, int limit) {
    return database.read(sql -> MatchTable.after(sql, cursor, filter, limit));
  }

  /** {@code log} is the ID of its origin. */
  public CompletableFuture<Optional<StoredMatch>> at(String log, long index) {
    return database.read(sql -> MatchTable.at(sql, log, index));
  }

  public CompletableFuture<Optional<StoredMatch.Files>> filesOf(StoredMatch match) {
    return database.read(sql -> MatchTable.files(sql, match.seq()));
  }

  /** How many notices wait for each channel that has any. */
  public CompletableFuture<Map<String, Long>> waiting() {
    return database.read(MatchOutbox::waiting);
  }

  /** Logs each channel that has notices waiting, and that the configuration no longer has. */
  public CompletableFuture<Void> warnOfRemovedChannels() {
    return waiting()
        .thenAccept(
            waiting ->
                waiting.forEach(
                    (name, count) -> {
                      if (routes.stream().noneMatch(route -> route.name().equals(name))) {
                        LOG.warn(
                            "the channel {} is no longer in the configuration, and has yet to get"
                                + " {} of its notices of matches; a channel of that name would get"
                                + " them",
                            Text.quote(name),
                            count);
                      }
                    }));
  }

  /** The notices that wait for one channel. {@code isOurs} says whether this replica sends them. */
  public EventQueue queueFor(
      Route route, String witness, BooleanSupplier isOurs, Consumer<Courier.Outcome> outcomes) {
    return new MatchQueue(
        database,
        clock,
        route,
        witness,
        isOurs,
        outcome -> {
          // Another replica may have found the match, and the channel is about to be judged by it.
          keepPrivate();
          outcomes.accept(outcome);
        });
  }

  /** Does what is due once a minute: counts what the log left out, and drops what has expired. */
  public CompletableFuture<Void> tidy() {
    unexpectedLines.tick(clock.instant());
    expectedLines.tick(clock.instant());
    return database
        .read(sql -> hasHadAny(sql) && retention.hasWork(sql, clock.instant()))
        .thenCompose(hasWork -> hasWork ? prune() : completedFuture(0))
        .thenRun(retention::report);
  }

  private CompletableFuture<Integer> prune() {
    return database
        .write(sql -> retention.prune(sql, clock.instant()))
        .thenCompose(dropped -> dropped == 0 ? completedFuture(0) : prune());
  }
}
