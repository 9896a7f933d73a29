package dev.onlooker.monitor.trail.follow;

import dev.onlooker.witness.merkle.BlockTree;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Tree;
import dev.onlooker.witness.store.Database;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The hashes of the trails that a node follows, and nothing of what they say. The witness's own
 * head decides how many of the leaves count; any past it are a draft. Every method blocks.
 */
public final class TrailStore {
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              "CREATE TABLE trail_blocks (origin TEXT NOT NULL, number INTEGER NOT NULL, root BLOB"
                  + " NOT NULL, leaves BLOB NOT NULL, PRIMARY KEY (origin, number)) STRICT",
              "CREATE TABLE trail_files (origin TEXT NOT NULL, first_leaf BLOB NOT NULL, start"
                  + " INTEGER NOT NULL, PRIMARY KEY (origin, first_leaf)) STRICT",
              "CREATE TABLE trail_tips (origin TEXT PRIMARY KEY, tips BLOB NOT NULL) STRICT"));

  private final Database database;

  public TrailStore(Database database) {
    this.database = database;
    database.migrate("trails", SCHEMA);
  }

  /** The tree of a trail's first {@code size} leaves, if they are all here. */
  Optional<Tree> tree(String origin, long size) {
    long full = size / BlockTree.BLOCK;
    List<Hash> roots =
        Database.await(
            database.read(
                sql ->
                    sql.all(
                        "SELECT root FROM trail_blocks WHERE origin = ? AND number < ? ORDER BY"
                            + " number",
                        row -> Hash.at(row.getBytes(1), 0),
                        origin,
                        full)));
    List<Hash> last = block(origin, full);
    return roots.size() == full && last.size() >= size % BlockTree.BLOCK
        ? Optional.of(new BlockTree(roots, number -> number == full ? last : block(origin, number)))
        : Optional.empty();
  }

  List<Hash> block(String origin, long number) {
    return Database.await(
            database.read(
                sql ->
                    sql.first(
                        "SELECT leaves FROM trail_blocks WHERE origin = ? AND number = ?",
                        row -> Hash.split(row.getBytes(1)),
                        origin,
                        number)))
        .orElse(List.of());
  }

  void putBlocks(String origin, Map<Long, List<Hash>> blocks) {
    var rows =
        blocks.entrySet().stream()
            .map(
                block ->
                    new Object[] {
                      origin,
                      block.getKey(),
                      BlockTree.rootOf(block.getValue()).toArray(),
                      Hash.join(block.getValue())
                    })
            .toList();
    Database.await(
        database.write(
            sql -> {
              for (Object[] row : rows) {
                sql.update(
                    "INSERT INTO trail_blocks VALUES (?1, ?2, ?3, ?4) ON CONFLICT (origin, number)"
                        + " DO UPDATE SET root = ?3, leaves = ?4",
                    row);
              }
              return rows.size();
            }));
  }

  /** Where each file of the last good pass began, by its first leaf. */
  Map<Hash, Long> files(String origin) {
    var starts = new HashMap<Hash, Long>();
    Database.await(
            database.read(
                sql ->
                    sql.all(
                        "SELECT first_leaf, start FROM trail_files WHERE origin = ?",
                        row -> Map.entry(Hash.at(row.getBytes(1), 0), row.getLong(2)),
                        origin)))
        .forEach(file -> starts.put(file.getKey(), file.getValue()));
    return starts;
  }

  /** The links by which the trail would go on in a new file. */
  List<Hash> tips(String origin) {
    return Database.await(
            database.read(
                sql ->
                    sql.first(
                        "SELECT tips FROM trail_tips WHERE origin = ?",
                        row -> Hash.split(row.getBytes(1)),
                        origin)))
        .orElse(List.of());
  }

  void putPass(String origin, Map<Hash, Long> newFiles, List<Hash> tips) {
    Database.await(
        database.write(
            sql -> {
              for (Map.Entry<Hash, Long> file : newFiles.entrySet()) {
                sql.update(
                    "INSERT INTO trail_files VALUES (?1, ?2, ?3) ON CONFLICT (origin, first_leaf)"
                        + " DO UPDATE SET start = ?3",
                    origin,
                    file.getKey().toArray(),
                    file.getValue());
              }
              return sql.update(
                  "INSERT INTO trail_tips VALUES (?1, ?2) ON CONFLICT (origin) DO UPDATE SET tips ="
                      + " ?2",
                  origin,
                  Hash.join(tips));
            }));
  }
}
