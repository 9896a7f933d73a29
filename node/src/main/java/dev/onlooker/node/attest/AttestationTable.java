package dev.onlooker.node.attest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.wire.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;

/**
 * The latest head that each other witness is known to have cosigned. It is on disk so that a
 * witness that has lost its store can learn it back, even from a peer that has restarted since.
 *
 * <p>A peer's or member's own head is kept even if its cosignature cannot be verified, as after it
 * has changed its key. Nothing is done with such a head but to hand it back.
 */
final class AttestationTable {
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE attestations (
                origin TEXT NOT NULL,
                witness TEXT NOT NULL,
                size INTEGER NOT NULL,
                published BLOB NOT NULL,
                PRIMARY KEY (origin, witness)
              ) STRICT\
              """),
          List.of("CREATE INDEX attestations_by_witness ON attestations (witness, origin)"));

  private static final String PUT =
      """
      INSERT INTO attestations VALUES (?, ?, ?, ?) ON CONFLICT (origin, witness)
      DO UPDATE SET size = excluded.size, published = excluded.published WHERE attestations.size < excluded.size\
      """;

  private static final String UNVERIFIED = "unverified ";
  private static final int ROWS_AT_ONCE = 64;
  private static final int HEADS_PER_PAGE = 1024;
  private static final int BYTES_PER_PAGE = 1 << 20;

  private static final String BY_WITNESS =
      "SELECT origin, published FROM attestations WHERE witness = ? AND origin > ? ORDER BY origin"
          + " LIMIT "
          + ROWS_AT_ONCE;

  private record Row(String origin, Bytes published) {}

  private final Database database;

  AttestationTable(Database database) {
    this.database = database;
    database.migrate("attestations", SCHEMA);
  }

  CompletableFuture<Integer> put(Attested head, NoteKey witness) {
    byte[] published = head.only(cosignature -> cosignature.witness().equals(witness)).published();
    String id = Hash.sha256(witness.publicKey().material()).hex();
    return database.write(
        sql -> sql.update(PUT, head.head().origin(), id, head.head().size(), published));
  }

  /** {@code source} must be one of a bounded few: each has one row for a log. */
  CompletableFuture<Integer> putUnverified(String origin, String source, long size, Bytes head) {
    String id = UNVERIFIED + Hash.sha256(source.getBytes(UTF_8)).hex();
    return database.write(sql -> sql.update(PUT, origin, id, size, head.toArray()));
  }

  /**
   * The heads that these keys cosigned, or may have. Blocks.
   *
   * @param shown takes an origin and a key's ID; the cursor never names a row that it refuses
   */
  RecalledHeads byKeys(Set<String> keys, String cursor, BiPredicate<String, String> shown) {
    var heads = new ArrayList<Bytes>();
    int bytes = 0;
    String[] start = (cursor.contains("\n") ? cursor.replace('\0', ' ') : "\n").split("\n", 2);
    for (String witness : keys.isEmpty() ? List.<String>of() : witnessesFrom(start[0])) {
      String key = witness.substring(0, KeyIds.LENGTH);
      List<Row> rows =
          keys.contains(key) || witness.startsWith(UNVERIFIED)
              ? rowsOf(witness, witness.equals(start[0]) ? start[1] : "")
              : List.of();
      for (; !rows.isEmpty(); rows = rowsOf(witness, rows.get(rows.size() - 1).origin)) {
        for (Row row : rows) {
          if (shown.test(row.origin, key)) {
            heads.add(row.published);
            bytes += row.published.length();
            if (heads.size() == HEADS_PER_PAGE || bytes > BYTES_PER_PAGE) {
              return new RecalledHeads(heads, Optional.of(witness + "\n" + row.origin));
            }
          }
        }
      }
    }
    return new RecalledHeads(heads, Optional.empty());
  }

  /** It steps through the index, since anyone may ask and there may be millions of rows. */
  private List<String> witnessesFrom(String first) {
    String next = "SELECT witness FROM attestations WHERE witness %s ? ORDER BY witness LIMIT 1";
    return Database.await(
        database.read(
            sql -> {
              var all = new ArrayList<String>();
              Optional<String> found =
                  sql.first(next.formatted(">="), row -> row.getString(1), first);
              while (found.isPresent()) {
                all.add(found.get());
                found = sql.first(next.formatted(">"), row -> row.getString(1), found.get());
              }
              return all;
            }));
  }

  private List<Row> rowsOf(String witness, String after) {
    return Database.await(
        database.read(
            sql ->
                sql.all(
                    BY_WITNESS,
                    row -> new Row(row.getString(1), Bytes.of(row.getBytes(2))),
                    witness,
                    after)));
  }

  CompletableFuture<List<byte[]>> of(String origin) {
    return database.read(
        sql ->
            sql.all(
                "SELECT published FROM attestations WHERE origin = ? AND witness NOT LIKE '"
                    + UNVERIFIED
                    + "%'",
                row -> row.getBytes(1),
                origin));
  }
}
