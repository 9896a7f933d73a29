package dev.onlooker.witness.store;

import dev.onlooker.witness.Recovery;
import dev.onlooker.witness.StoreWait;
import dev.onlooker.witness.wire.Internal;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;

/**
 * The facts that {@link Recovery} decides by: the store's open wait, whom each replica can ask, and
 * who has answered. Every method that takes no {@link Sql} blocks.
 */
@Internal
public final class WaitStore {
  /**
   * Whom one replica can ask.
   *
   * @param ours the names under which it has found this witness itself, which has nothing to tell
   */
  public record Parties(Set<String> others, Set<String> ours) {
    private Map<String, Boolean> rows() {
      var rows = new HashMap<String, Boolean>();
      others.forEach(party -> rows.put(party, false));
      ours.forEach(party -> rows.put(party, true));
      return rows;
    }
  }

  private static final int MOST_DISCOVERED = 256;

  private record Row(String replica, String party, boolean ours) {}

  private final Database database;
  private final String replica;

  WaitStore(Database database, String replica) {
    this.database = database;
    this.replica = replica;
  }

  /** Begins a run of the node. */
  public void start(Parties parties, Instant now) {
    Database.await(
        database.write(
            sql -> {
              SigningPeriods.begin(sql, now);
              return register(sql, parties);
            }));
  }

  /** Stores whom this replica can ask, so that no other can end a wait without them. */
  public void register(Parties parties) {
    Database.await(database.write(sql -> register(sql, parties)));
  }

  private int register(Sql sql, Parties parties) throws SQLException {
    // The empty name is that of the one node of a SQLite store, from before it was moved.
    int gone = sql.update("DELETE FROM parties WHERE replica IN (?, '')", replica);
    for (Map.Entry<String, Boolean> row : parties.rows().entrySet()) {
      sql.update(
          "INSERT INTO parties VALUES (?, ?, ?)", replica, row.getKey(), row.getValue() ? 1 : 0);
    }
    return gone;
  }

  /**
   * Stores parties that this replica has met, but that its configuration may no longer stand for
   * when it matters. Every wait is for them too, until the operator ends one.
   */
  public void rememberDiscovered(Set<String> parties) {
    Set<String> known = Database.await(database.read(this::discovered));
    if (known.size() < MOST_DISCOVERED && !known.containsAll(parties)) {
      Database.await(
          database.write(
              sql -> {
                for (String party : parties) {
                  sql.update(
                      "INSERT INTO parties VALUES (?, ?, 0) ON CONFLICT DO NOTHING",
                      discoverer(),
                      party);
                }
                return parties;
              }));
    }
  }

  /** For a replica that is no longer in a cluster. */
  public void forgetDiscovered() {
    if (!Database.await(database.read(this::discovered)).isEmpty()) {
      Database.await(
          database.write(sql -> sql.update("DELETE FROM parties WHERE replica = ?", discoverer())));
    }
  }

  private Set<String> discovered(Sql sql) throws SQLException {
    return Set.copyOf(
        sql.all(
            "SELECT party FROM parties WHERE replica = ?", row -> row.getString(1), discoverer()));
  }

  /** They are stored as another replica's would be: a wait is for them, and a start is not. */
  private String discoverer() {
    return replica + " discovered";
  }

  /**
   * The facts, with this replica's parties as they are now.
   *
   * @param heardSinceStart stands in for the answers while there is no wait
   */
  public Recovery.Facts facts(Parties parties, Set<String> heardSinceStart) {
    Optional<Recovery.Facts> settled =
        Database.await(
            database.read(
                sql ->
                    isRegistered(sql, parties) && !hasNewMark(sql)
                        ? Optional.of(facts(sql, heardSinceStart))
                        : Optional.empty()));
    return settled.orElseGet(
        () ->
            Database.await(
                database.write(
                    sql -> {
                      register(sql, parties);
                      if (hasNewMark(sql)) {
                        open(sql, StoreWait.Reason.RESTORED, "");
                      }
                      return facts(sql, heardSinceStart);
                    })));
  }

  private boolean isRegistered(Sql sql, Parties parties) throws SQLException {
    var stored = new HashMap<String, Boolean>();
    rows(sql).stream()
        .filter(row -> row.replica.equals(replica))
        .forEach(row -> stored.put(row.party, row.ours));
    return stored.equals(parties.rows());
  }

  /** {@link Backups} marks a store of any version, and so gives its mark no ID. */
  private static boolean hasNewMark(Sql sql) throws SQLException {
    return sql.first("SELECT 1 FROM pauses WHERE id IS NULL", row -> true).isPresent();
  }

  private Recovery.Facts facts(Sql sql, Set<String> heardSinceStart) throws SQLException {
    Optional<StoreWait> wait = openWait(sql);
    List<Row> rows = rows(sql);
    var parties = new TreeSet<String>();
    rows.stream()
        .filter(row -> wait.isPresent() || row.replica.equals(replica))
        .forEach(row -> parties.add(row.party));
    rows.stream().filter(Row::ours).forEach(row -> parties.remove(row.party));
    Set<String> answered =
        wait.isEmpty()
            ? heardSinceStart
            : Set.copyOf(
                sql.all(
                    "SELECT party FROM answers WHERE wait_id = ?",
                    row -> row.getString(1),
                    wait.get().id()));
    boolean anyAnswer = parties.removeAll(answered);
    boolean confirmed =
        wait.isEmpty()
            || sql.first("SELECT 1 FROM writers WHERE unconfirmed = 1", row -> true).isEmpty();
    return new Recovery.Facts(wait, parties, anyAnswer, confirmed);
  }

  private static List<Row> rows(Sql sql) throws SQLException {
    return sql.all(
        "SELECT * FROM parties",
        row -> new Row(row.getString(1), row.getString(2), row.getInt(3) == 1));
  }

  private static Optional<StoreWait> openWait(Sql sql) throws SQLException {
    return sql.first(
        "SELECT coalesce(id, ''), reason, since, detail FROM pauses ORDER BY 1",
        row ->
            new StoreWait(
                row.getString(1),
                StoreWait.Reason.valueOf(row.getString(2)),
                Instant.ofEpochSecond(row.getLong(3)),
                row.getString(4)));
  }

  /** Opens a wait in place of any other, whose answers were given to the store as it was before. */
  static void open(Sql sql, StoreWait.Reason reason, String detail) throws SQLException {
    Optional<StoreWait.Reason> before = openWait(sql).map(StoreWait::reason);
    // A restore explains whatever else is noticed, and a clean failover excuses nothing.
    boolean restored = before.equals(Optional.of(StoreWait.Reason.RESTORED));
    boolean keepsItsReason = restored || reason == StoreWait.Reason.SWITCHED_OVER;
    clear(sql);
    sql.update(
        "INSERT INTO pauses VALUES (?, ?, ?, ?)",
        Instant.now().getEpochSecond(),
        UUID.randomUUID().toString(),
        before.filter(old -> keepsItsReason).orElse(reason).name(),
        restored ? "" : detail);
  }

  /**
   * A party that was asked after this wait began has told all that it knows, and that is stored.
   */
  public void answered(String waitId, String party) {
    Database.await(
        database.write(
            sql ->
                sql.update(
                    "INSERT INTO answers SELECT id, ? FROM pauses WHERE id = ? ON CONFLICT DO"
                        + " NOTHING",
                    party,
                    waitId)));
  }

  /** Stores that the peer with these names, its URL and its keys, has served a feed. */
  public void knowAsOnlooker(Set<String> names) {
    Database.await(
        database.write(
            sql -> {
              for (String name : names) {
                sql.update("INSERT INTO known_onlookers VALUES (?) ON CONFLICT DO NOTHING", name);
              }
              return names;
            }));
  }

  /** If so, a proxy that hides its feed does not make it a witness of another kind. */
  public boolean isKnownAsOnlooker(Set<String> names) {
    return Database.await(
            database.read(
                sql -> sql.all("SELECT name FROM known_onlookers", row -> row.getString(1))))
        .stream()
        .anyMatch(names::contains);
  }

  /** Ends a wait if {@link Recovery} finds it over, in one atomic step. */
  public boolean endIfOver(String waitId, boolean overdue, Instant now) {
    return Database.await(
        database.write(
            sql -> {
              Recovery.Facts facts = facts(sql, Set.of());
              boolean over =
                  facts.openWait().filter(wait -> wait.id().equals(waitId)).isPresent()
                      && Recovery.stateOf(facts, overdue) == Recovery.State.SIGNING;
              if (over) {
                end(sql, now);
              }
              return over;
            }));
  }

  /**
   * Ends any wait at the operator's word, as part of another write.
   *
   * @return the facts that were overruled; empty if there was no wait
   */
  public Optional<Recovery.Facts> overrule(Sql sql, Instant now) throws SQLException {
    Recovery.Facts facts = facts(sql, Set.of());
    if (facts.openWait().isEmpty()) {
      return Optional.empty();
    }
    end(sql, now);
    // A replica that is gone must not hold up the next wait too. The others store theirs again.
    sql.update("DELETE FROM parties WHERE replica <> ? AND ours = 0", replica);
    return Optional.of(facts);
  }

  private static void end(Sql sql, Instant now) throws SQLException {
    clear(sql);
    SigningPeriods.begin(sql, now);
  }

  private static void clear(Sql sql) throws SQLException {
    sql.update("DELETE FROM pauses");
    sql.update("DELETE FROM answers");
  }
}
