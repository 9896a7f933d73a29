package dev.onlooker.node.attest;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.Database;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The latest head that each other witness is known to have cosigned. It is on disk so that a
 * witness that has lost its store can learn it back, even from a peer that has restarted since.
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

  CompletableFuture<List<byte[]>> of(String origin) {
    return database.read(
        sql ->
            sql.all(
                "SELECT published FROM attestations WHERE origin = ?",
                row -> row.getBytes(1),
                origin));
  }
}
