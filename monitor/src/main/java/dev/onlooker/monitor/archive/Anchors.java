package dev.onlooker.monitor.archive;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Gets RFC 3161 time-stamps for cosigned heads, and stores them. Nothing else ever waits for one.
 */
@Internal
public final class Anchors {
  private static final int HEADS_PER_STAMP = 1024;

  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              "CREATE TABLE stamps (root BLOB PRIMARY KEY, leaves INTEGER NOT NULL, stamped_at"
                  + " INTEGER NOT NULL, answer BLOB NOT NULL) STRICT",
              """
              CREATE TABLE anchors (
                origin TEXT NOT NULL,
                size INTEGER NOT NULL,
                root BLOB NOT NULL,
                leaf_index INTEGER NOT NULL,
                proof BLOB NOT NULL,
                PRIMARY KEY (origin, size)
              ) STRICT\
              """,
              "CREATE INDEX anchors_by_stamp ON anchors (root)"));

  private record Waiting(String origin, TreeState head) {}

  private final Database database;

  /** Blocks while it brings its tables up to date. */
  public Anchors(Database database) {
    this.database = database;
    database.migrate("anchors", SCHEMA);
  }

  /** Stamps the latest head of each log that has grown since its last stamp. */
  public Future<Void> stampAll(Authority authority, Fetcher http, Clock clock) {
    return stampAfter("", authority, http, clock);
  }

  private Future<Void> stampAfter(String origin, Authority authority, Fetcher http, Clock clock) {
    return Future.fromCompletionStage(
            database.read(sql -> waitingAfter(sql, origin)), Vertx.currentContext())
        .compose(
            heads -> {
              if (heads.isEmpty()) {
                return Future.succeededFuture();
              }
              var tree = new MemoryTree();
              heads.forEach(
                  waiting -> tree.append(TimeStampProof.leafOf(waiting.origin, waiting.head)));
              return authority
                  .stamp(tree.stateAt(tree.size()).root(), http)
                  .compose(
                      answer ->
                          Future.fromCompletionStage(
                              database.write(
                                  sql -> store(sql, heads, tree, answer, clock.instant())),
                              Vertx.currentContext()))
                  .compose(
                      stored ->
                          stampAfter(heads.get(heads.size() - 1).origin, authority, http, clock));
            });
  }

  private static List<Waiting> waitingAfter(Sql sql, String origin) throws SQLException {
    return sql.all(
        "SELECT origin, size, root FROM heads WHERE origin > ? AND NOT EXISTS (SELECT 1 FROM"
            + " anchors WHERE anchors.origin = heads.origin AND anchors.size = heads.size) ORDER BY"
            + " origin LIMIT ?",
        row ->
            new Waiting(
                row.getString(1), new TreeState(row.getLong(2), Hash.at(row.getBytes(3), 0))),
        origin,
        HEADS_PER_STAMP);
  }

  private static int store(Sql sql, List<Waiting> heads, MemoryTree tree, Bytes answer, Instant now)
      throws SQLException {
    byte[] root = tree.stateAt(tree.size()).root().toArray();
    for (int i = 0; i < heads.size(); i++) {
      sql.update(
          "INSERT INTO anchors VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
          heads.get(i).origin,
          heads.get(i).head.size(),
          root,
          i,
          Hash.join(tree.inclusionProof(i, tree.size())));
    }
    return sql.update(
        "INSERT INTO stamps VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
        root,
        tree.size(),
        now.toEpochMilli(),
        answer.toArray());
  }

  /** Blocks. */
  Optional<TimeStampProof> of(String origin, long size) {
    return Database.await(
        database.read(
            sql ->
                sql.first(
                    "SELECT * FROM anchors JOIN stamps USING (root) WHERE origin = ? AND size = ?",
                    row ->
                        new TimeStampProof(
                            size,
                            row.getLong("leaf_index"),
                            new TreeState(row.getLong("leaves"), Hash.at(row.getBytes("root"), 0)),
                            Hash.split(row.getBytes("proof")),
                            Bytes.of(row.getBytes("answer"))),
                    origin,
                    size)));
  }

  /** Drops a stamp from before {@code time}, with the anchors under it, and says how many. */
  public CompletableFuture<Integer> prune(Instant time) {
    return database.write(
        sql -> {
          Optional<byte[]> root =
              sql.first(
                  "SELECT root FROM stamps WHERE stamped_at < ? LIMIT 1",
                  row -> row.getBytes(1),
                  time.toEpochMilli());
          return root.isEmpty()
              ? 0
              : sql.update("DELETE FROM anchors WHERE root = ?", (Object) root.get())
                  + sql.update("DELETE FROM stamps WHERE root = ?", (Object) root.get());
        });
  }
}
