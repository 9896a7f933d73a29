package dev.onlooker.monitor.fork;

import dev.onlooker.witness.Log;
import dev.onlooker.witness.store.CosignedSteps;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/** Steps in the witness's own database, beside the heads and the history that it reads. */
final class SqlStepStore implements StepStore {
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE held_steps (
                id INTEGER PRIMARY KEY,
                origin TEXT NOT NULL,
                channel TEXT NOT NULL,
                witness TEXT NOT NULL,
                flags INTEGER NOT NULL,
                agreed INTEGER NOT NULL,
                parted INTEGER NOT NULL,
                refusals INTEGER NOT NULL,
                step BLOB NOT NULL
              ) STRICT\
              """,
              "CREATE INDEX held_steps_by_log ON held_steps (origin)",
              """
              CREATE TABLE forks (
                origin TEXT NOT NULL,
                heads TEXT NOT NULL,
                id INTEGER NOT NULL,
                status TEXT NOT NULL,
                step1 BLOB NOT NULL,
                ours1 INTEGER NOT NULL,
                witnesses1 TEXT NOT NULL,
                reach1 INTEGER NOT NULL,
                step2 BLOB NOT NULL,
                ours2 INTEGER NOT NULL,
                witnesses2 TEXT NOT NULL,
                reach2 INTEGER NOT NULL,
                PRIMARY KEY (origin, heads)
              ) STRICT\
              """,
              // The largest ID would not do: its row may be deleted, and readers go on from it.
              "CREATE TABLE step_ids (last INTEGER NOT NULL) STRICT",
              "INSERT INTO step_ids VALUES (0)"));

  private static final String HELD =
      "SELECT id, channel, witness, flags, agreed, parted, refusals, step";

  private static final String PUT_FORK =
      """
      INSERT INTO forks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (origin, heads) DO UPDATE
      SET status = CASE WHEN forks.status = 'REPORTED' THEN forks.status ELSE excluded.status END,
        step1 = excluded.step1, ours1 = excluded.ours1, witnesses1 = excluded.witnesses1, reach1 = excluded.reach1,
        step2 = excluded.step2, ours2 = excluded.ours2, witnesses2 = excluded.witnesses2, reach2 = excluded.reach2\
      """;

  private static final int OPEN = 1;
  private static final int AHEAD = 2;
  private static final int REPORTED = 4;
  private static final int TOLD = 8;
  private static final long NOT_PARTED = -1;

  private final Database database;
  private final String name;

  SqlStepStore(Database database, String name) {
    this.database = database;
    this.name = name;
    database.migrate("steps", SCHEMA);
  }

  private <T> T read(Database.Work<T> work) {
    return Database.await(database.read(work));
  }

  @Override
  public Contents load(Log log) {
    String origin = log.origin();
    return read(
        sql ->
            new Contents(
                CosignedSteps.head(sql, origin).map(this::ours),
                present(
                    sql.all(
                        HELD + " FROM held_steps WHERE origin = ? ORDER BY id",
                        SqlStepStore::heldIn,
                        origin)),
                present(
                    sql.all(
                        "SELECT * FROM forks WHERE origin = ? ORDER BY id",
                        SqlStepStore::forkIn,
                        origin))));
  }

  private static <T> List<T> present(List<Optional<T>> rows) {
    return rows.stream().flatMap(Optional::stream).toList();
  }

  private Step ours(CosignedSteps.Entry entry) {
    return new Step(entry.prefixes(), entry.published(), name, entry.cosignedAt());
  }

  @Override
  public List<Step> ourStepsFrom(Log log, long size) {
    return read(sql -> new CosignedSteps(sql, log).from(size, 2)).stream().map(this::ours).toList();
  }

  @Override
  public Optional<Step> ourStepBelow(Log log, long size) {
    return read(sql -> new CosignedSteps(sql, log).below(size)).map(this::ours);
  }

  @Override
  public Optional<Step> ourSignedStep(Log log, Step ours, long from) {
    return read(sql -> new CosignedSteps(sql, log).signedFrom(ours.prefixes().from(from)))
        .map(this::ours);
  }

  @Override
  public CompletableFuture<Optional<Step>> ourStepFrom(Log log, long size) {
    return database.read(
        sql -> new CosignedSteps(sql, log).from(size, 1).stream().map(this::ours).findFirst());
  }

  @Override
  public CompletableFuture<?> save(String origin, Changes changes) {
    return database.write(
        sql -> {
          for (HeldStep step : changes.dropped()) {
            sql.update("DELETE FROM held_steps WHERE id = ?", step.id());
          }
          for (HeldStep step : changes.changed()) {
            sql.update(
                "UPDATE held_steps SET flags = ?, agreed = ?, parted = ?, refusals = ? WHERE id ="
                    + " ?",
                flagsOf(step),
                step.place().agreed(),
                step.place().parted().orElse(NOT_PARTED),
                step.refusals(),
                step.id());
          }
          for (Fork fork : changes.droppedForks()) {
            sql.update("DELETE FROM forks WHERE origin = ? AND heads = ?", origin, keyOf(fork));
          }
          long id = reserve(sql, changes.added().size() + changes.forks().size());
          for (HeldStep step : changes.added()) {
            insert(sql, origin, step.numbered(++id));
          }
          for (Fork fork : changes.forks()) {
            put(sql, origin, ++id, fork);
          }
          return id;
        });
  }

  /** Returns the ID before the first of {@code count} new ones. */
  private static long reserve(Sql sql, int count) throws SQLException {
    if (count == 0) {
      return 0;
    }
    sql.update("UPDATE step_ids SET last = last + ?", count);
    return lastId(sql) - count;
  }

  private static long lastId(Sql sql) throws SQLException {
    return sql.first("SELECT last FROM step_ids", row -> row.getLong(1)).orElseThrow();
  }

  private static void insert(Sql sql, String origin, HeldStep step) throws SQLException {
    sql.update(
        "INSERT INTO held_steps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        step.id(),
        origin,
        step.lane().channel(),
        step.lane().witness(),
        flagsOf(step),
        step.place().agreed(),
        step.place().parted().orElse(NOT_PARTED),
        step.refusals(),
        StepCodec.encode(step.step()));
  }

  private static int flagsOf(HeldStep step) {
    return (step.isOpen() ? OPEN : 0)
        | (step.lane().ahead() ? AHEAD : 0)
        | (step.reported() ? REPORTED : 0)
        | (step.told() ? TOLD : 0);
  }

  /** By position, in the order of {@link #HELD}: a review reads every row of its log. */
  private static Optional<HeldStep> heldIn(ResultSet row) throws SQLException {
    long id = row.getLong(1);
    int flags = row.getInt(4);
    var lane = new HeldStep.Lane(row.getString(2), row.getString(3), (flags & AHEAD) != 0);
    long parted = row.getLong(6);
    var place =
        new BranchComparison(
            row.getLong(5), parted == NOT_PARTED ? OptionalLong.empty() : OptionalLong.of(parted));
    int refusals = row.getInt(7);
    return StepCodec.decode(row.getBytes(8))
        .map(
            step ->
                new HeldStep(
                    id, step, lane, place, (flags & REPORTED) != 0, refusals, (flags & TOLD) != 0));
  }

  private static void put(Sql sql, String origin, long id, Fork fork) throws SQLException {
    sql.update(
        PUT_FORK,
        origin,
        keyOf(fork),
        id,
        fork.status().name(),
        StepCodec.encode(fork.one().step()),
        fork.one().ours() ? 1 : 0,
        String.join("\n", fork.one().witnesses()),
        fork.one().reach(),
        StepCodec.encode(fork.other().step()),
        fork.other().ours() ? 1 : 0,
        String.join("\n", fork.other().witnesses()),
        fork.other().reach());
  }

  private static String keyOf(Fork fork) {
    return fork.heads().stream()
        .map(head -> head.size() + " " + head.root().base64())
        .sorted()
        .collect(Collectors.joining(" "));
  }

  private static Optional<Fork> forkIn(ResultSet row) throws SQLException {
    Fork.Status status = Fork.Status.valueOf(row.getString("status"));
    Optional<Fork.Side> other = sideIn(row, 2);
    return sideIn(row, 1)
        .flatMap(one -> other.map(it -> new Fork(one, it, status)))
        .filter(fork -> fork.one().step().against(fork.other().step()).conflicts());
  }

  private static Optional<Fork.Side> sideIn(ResultSet row, int number) throws SQLException {
    boolean ours = row.getInt("ours" + number) == 1;
    Set<String> witnesses = new TreeSet<>(row.getString("witnesses" + number).lines().toList());
    long reach = row.getLong("reach" + number);
    return StepCodec.decode(row.getBytes("step" + number))
        .map(step -> new Fork.Side(step, ours, witnesses, reach));
  }

  @Override
  public List<Row> after(long id, int limit) {
    return read(
        sql ->
            present(
                sql.all(
                    HELD + ", origin FROM held_steps WHERE id > ? ORDER BY id LIMIT ?",
                    row -> {
                      String origin = row.getString("origin");
                      return heldIn(row).map(step -> new Row(origin, step));
                    },
                    id,
                    limit)));
  }

  @Override
  public long lastId() {
    return read(SqlStepStore::lastId);
  }

  @Override
  public List<String> unfinished() {
    return read(
        sql ->
            sql.all(
                "SELECT origin FROM held_steps WHERE flags & %d <> 0 UNION SELECT origin FROM forks WHERE status = 'WAITING'"
                    .formatted(OPEN),
                row -> row.getString(1)));
  }
}
