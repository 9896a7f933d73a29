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
              """));

  private static final String PUT =
      """
      INSERT INTO attestations VALUES (?, ?, ?, ?) ON CONFLICT (origin, witness)
      DO UPDATE SET size = excluded.size, published = excluded.published WHERE attestations.size < excluded.size\
      """;

  private static final String UNVERIFIED = "unverified ";
  private static final int ROWS_AT_ONCE = 64;
  private static final int HEADS_PER_PAGE = 1024;
  private static final int BYTES_PER_PAGE = 1 << 20;

  private static final String BY_KEYS =
      """
      SELECT origin, witness, published FROM attestations WHERE (origin, witness) > (?, ?)
      AND (witness LIKE '%s%%' OR ? LIKE '%%' || substr(witness, 1, %d) || '%%') ORDER BY origin, witness LIMIT %d\
      """
          .formatted(UNVERIFIED, KeyIds.LENGTH, ROWS_AT_ONCE);

  private record Row(String origin, String witness, Bytes published) {}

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
  Remembered byKeys(Set<String> keys, String cursor, BiPredicate<String, String> shown) {
    var heads = new ArrayList<Bytes>();
    int bytes = 0;
    String[] after = (cursor.contains("\n") ? cursor : "\n").split("\n", 2);
    for (List<Row> rows = rowsAfter(after[1], after[0], keys); !rows.isEmpty(); ) {
      for (Row row : rows) {
        if (shown.test(row.origin, row.witness.substring(0, KeyIds.LENGTH))) {
          heads.add(row.published);
          bytes += row.published.length();
          if (heads.size() == HEADS_PER_PAGE || bytes > BYTES_PER_PAGE) {
            return new Remembered(heads, Optional.of(row.witness + "\n" + row.origin));
          }
        }
      }
      Row last = rows.get(rows.size() - 1);
      rows = rowsAfter(last.origin, last.witness, keys);
    }
    return new Remembered(heads, Optional.empty());
  }

  private List<Row> rowsAfter(String origin, String witness, Set<String> keys) {
    return keys.isEmpty()
        ? List.of()
        : Database.await(
            database.read(
                sql ->
                    sql.all(
                        BY_KEYS,
                        row ->
                            new Row(row.getString(1), row.getString(2), Bytes.of(row.getBytes(3))),
                        origin.replace('\0', ' '),
                        witness.replace('\0', ' '),
                        String.join(" ", keys))));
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
