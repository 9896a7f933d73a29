package dev.onlooker.witness.store;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Past cosigned heads, each with the proof from the one before. A head that is cosigned again and
 * again is kept once a day, and {@link HistoryQuota} bounds the bytes of each log.
 */
public final class History {
  private static final long DAY = Duration.ofDays(1).toSeconds();
  private static final int FIRST_COLUMNS = 6;

  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE history (
                origin TEXT NOT NULL,
                size INTEGER NOT NULL,
                day INTEGER NOT NULL,
                cosigned_at INTEGER NOT NULL,
                published BLOB NOT NULL,
                proof BLOB NOT NULL,
                PRIMARY KEY (origin, size, day)
              ) STRICT\
              """,
              "CREATE INDEX history_by_day ON history (day)"),
          List.of("ALTER TABLE history ADD COLUMN ends BLOB"));

  private static final String EXPIRED =
      "SELECT origin, size, day FROM history WHERE day < ? LIMIT 1000";

  /** The logs that are about to lose one of their last few steps. */
  private static final String QUIET =
      """
      SELECT DISTINCT origin FROM history AS old WHERE (origin, size, day) IN (%s) AND length(proof) > 0
      AND NOT EXISTS (SELECT 1 FROM history WHERE origin = old.origin AND size > old.size AND length(proof) > 0 LIMIT 1 OFFSET %d)\
      """
          .formatted(EXPIRED, RecentSteps.KEPT - 1);

  private static final String ENOUGH_STEPS_AFTER =
      "SELECT 1 FROM history WHERE origin = ? AND size > ? AND length(proof) > 0 LIMIT 1 OFFSET "
          + (RecentSteps.KEPT - 1);

  /** Where an entry stands among those of its log. */
  public record Place(long size, long day) {}

  /**
   * {@code published} is the head with its cosignatures, as {@link CosignedHead#published} gives
   * it.
   */
  public record Entry(Place place, Instant cosignedAt, Bytes published, List<Hash> proof) {}

  /** When a size was first cosigned. */
  public record Point(long size, Instant at) {}

  private record Stored(Entry entry, Optional<StepRow> row) {}

  private final Database database;
  private final HistoryQuota quota;
  private final Consumer<String> overQuota;

  /** Blocks while it brings its table up to date. */
  public History(Database database) {
    this(database, Long.MAX_VALUE, origin -> {});
  }

  /**
   * The same, with a quota for each log.
   *
   * @param overQuota takes the origin of a log whose oldest entries go before their time; it runs
   *     on the writer's thread, and must not fail
   */
  @Internal
  public History(Database database, long bytesPerLog, Consumer<String> overQuota) {
    this.database = database;
    this.quota = new HistoryQuota(bytesPerLog);
    this.overQuota = overQuota;
    // A guest only exports, and the first version has all that a package needs.
    database.migrate("history", SCHEMA, 1);
    database.migrate("recent-steps", RecentSteps.SCHEMA, 0);
    database.migrate("history-quota", HistoryQuota.SCHEMA, 0);
  }

  void add(Sql sql, TreeState older, List<Hash> proof, CosignedHead head) throws SQLException {
    long time = head.cosignedAt().getEpochSecond();
    var place = new Place(head.state().size(), time / DAY);
    byte[] published = head.published();
    int added =
        sql.update(
            "INSERT INTO history VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
            head.origin(),
            place.size,
            place.day,
            time,
            published,
            Hash.join(proof),
            StepRow.endsOf(older, head.state()));
    if (added == 1) {
      Optional<Place> excess =
          quota.charge(sql, head.origin(), place, published.length, proof.size() * Hash.LENGTH);
      if (excess.isPresent()) {
        dropUpTo(sql, head.origin(), excess.get());
      }
    }
  }

  private void dropUpTo(Sql sql, String origin, Place last) throws SQLException {
    if (sql.first(ENOUGH_STEPS_AFTER, row -> true, origin, last.size).isEmpty()) {
      keepLastSteps(sql, origin);
    }
    // Entries from before the first mark were never counted, and may be very many.
    sql.update(
        "DELETE FROM history WHERE origin = ?1 AND (size, day) IN (SELECT size, day FROM history"
            + " WHERE origin = ?1 AND (size, day) <= (?2, ?3) ORDER BY size, day LIMIT 5000)",
        origin,
        last.size,
        last.day);
    overQuota.accept(origin);
  }

  /**
   * Hands over a log's entries from the last one before {@code from} to the last one before {@code
   * to}, smallest first. It goes by size, so a clock that jumped leaves no hole. A head that was
   * too large to keep is left out, and the next one's proof leads past it. Blocks.
   */
  public void forEach(String origin, Instant from, Instant to, Consumer<Entry> reader) {
    Optional<Place> last = lastBefore(origin, to);
    if (last.isEmpty()) {
      return;
    }
    Place after =
        lastBefore(origin, from)
            .map(first -> new Place(first.size, first.day - 1))
            .orElse(new Place(-1, 0));
    var chain = new HistoryChain(reader);
    for (List<Stored> page = page(origin, after, last.get());
        !page.isEmpty();
        page = page(origin, page.get(page.size() - 1).entry.place, last.get())) {
      page.forEach(stored -> chain.take(stored.entry, stored.row));
    }
  }

  /** About {@code most} of a log's sizes, evenly spread, with the first and the last. */
  public CompletableFuture<List<Point>> sample(String origin, int most) {
    return database.read(
        sql -> {
          long last =
              sql.first(
                      "SELECT size FROM history WHERE origin = ? ORDER BY size DESC LIMIT 1",
                      row -> row.getLong(1),
                      origin)
                  .orElse(0L);
          var points = new ArrayList<Point>();
          for (Optional<Point> next = firstFrom(sql, origin, 0); next.isPresent(); ) {
            points.add(next.get());
            long size = next.get().size;
            long step = 1 + (last - points.get(0).size - 1) / most;
            next =
                size >= last
                    ? Optional.empty()
                    : firstFrom(sql, origin, size + Math.min(step, last - size));
          }
          return points;
        });
  }

  private static Optional<Point> firstFrom(Sql sql, String origin, long size) throws SQLException {
    return sql.first(
        "SELECT size, cosigned_at FROM history WHERE origin = ? AND size >= ? ORDER BY size, day"
            + " LIMIT 1",
        row -> new Point(row.getLong(1), Instant.ofEpochSecond(row.getLong(2))),
        origin,
        size);
  }

  private Optional<Place> lastBefore(String origin, Instant time) {
    return Database.await(
        database.read(
            sql ->
                sql.first(
                    "SELECT size, day FROM history WHERE origin = ? AND cosigned_at < ? ORDER BY"
                        + " size DESC, day DESC LIMIT 1",
                    History::placeOf,
                    origin,
                    time.getEpochSecond())));
  }

  private List<Stored> page(String origin, Place after, Place last) {
    return Database.await(
        database.read(
            sql ->
                sql.all(
                    "SELECT * FROM history WHERE origin = ? AND (size, day) > (?, ?) AND (size,"
                        + " day) <= (?, ?) ORDER BY size, day LIMIT 256",
                    History::storedIn,
                    origin,
                    after.size,
                    after.day,
                    last.size,
                    last.day)));
  }

  private static Stored storedIn(ResultSet row) throws SQLException {
    var entry =
        new Entry(
            placeOf(row),
            Instant.ofEpochSecond(row.getLong("cosigned_at")),
            Bytes.of(row.getBytes("published")),
            Hash.split(row.getBytes("proof")));
    // A guest may be reading the first version of the table.
    boolean hasEnds = row.getMetaData().getColumnCount() > FIRST_COLUMNS;
    return new Stored(entry, hasEnds ? Optional.of(StepRow.inHistory(row)) : Optional.empty());
  }

  static Place placeOf(ResultSet row) throws SQLException {
    return new Place(row.getLong("size"), row.getLong("day"));
  }

  /**
   * Drops some entries of the days that ended before {@code time}, and says how many. A log's last
   * few steps move to {@link RecentSteps}, since they can still prove a fork.
   */
  public CompletableFuture<Integer> prune(Instant time) {
    long day = time.getEpochSecond() / DAY;
    return database.write(
        sql -> {
          for (String origin : sql.all(QUIET, row -> row.getString(1), day)) {
            keepLastSteps(sql, origin);
          }
          HistoryQuota.prune(sql, day);
          return sql.update(
              "DELETE FROM history WHERE (origin, size, day) IN (" + EXPIRED + ")", day);
        });
  }

  private static void keepLastSteps(Sql sql, String origin) throws SQLException {
    var steps = new TreeMap<Long, StepRow>();
    RecentSteps.of(sql, origin).forEach(step -> steps.put(step.size(), step));
    sql.all(
            "SELECT * FROM history WHERE origin = ? AND length(proof) > 0 ORDER BY size DESC LIMIT"
                + " ?",
            StepRow::inHistory,
            origin,
            RecentSteps.KEPT)
        .forEach(step -> steps.put(step.size(), step));
    RecentSteps.replace(sql, origin, steps.values());
  }
}
