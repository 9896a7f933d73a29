package dev.onlooker.witness.store;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The SQL behind {@link SqlHeadStore}. */
final class HeadTable {
  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE heads (
                origin TEXT NOT NULL UNIQUE,
                format TEXT NOT NULL,
                size INTEGER NOT NULL,
                root BLOB NOT NULL CHECK (length(root) = 32),
                signed BLOB NOT NULL,
                cosignatures BLOB NOT NULL,
                cosigned_at INTEGER NOT NULL,
                first_size INTEGER NOT NULL,
                first_seen_at INTEGER NOT NULL
              ) STRICT\
              """,
              """
              CREATE TABLE debts (
                origin TEXT PRIMARY KEY,
                owed_size INTEGER NOT NULL,
                owed_root BLOB NOT NULL,
                extension_size INTEGER NOT NULL,
                extension_root BLOB NOT NULL
              ) STRICT\
              """,
              "CREATE TABLE pauses (since INTEGER NOT NULL) STRICT"),
          List.of(
              "CREATE TABLE halts (origin TEXT PRIMARY KEY) STRICT",
              "ALTER TABLE heads ADD COLUMN grew_at INTEGER NOT NULL DEFAULT 0",
              "UPDATE heads SET grew_at = cosigned_at"));

  static final String PAUSE = "INSERT INTO pauses VALUES (?)";

  private static final String STANDING =
      """
      SELECT size, root, owed_size, owed_root, extension_size, extension_root, (SELECT count(*) FROM pauses) AS pauses,
        (SELECT count(*) FROM halts WHERE halts.origin = asked.origin) AS halts
      FROM (SELECT CAST(? AS TEXT) AS origin) AS asked LEFT JOIN heads USING (origin) LEFT JOIN debts USING (origin)\
      """;

  private static final String REPLACE =
      """
      INSERT INTO heads VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?3, ?7, ?7)
      ON CONFLICT (origin) DO UPDATE SET format = excluded.format, size = excluded.size, root = excluded.root,
        signed = excluded.signed, cosignatures = excluded.cosignatures, cosigned_at = excluded.cosigned_at,
        grew_at = CASE WHEN heads.size < excluded.size THEN excluded.cosigned_at ELSE heads.grew_at END,
        first_size = CASE WHEN heads.size = 0 THEN excluded.size ELSE heads.first_size END,
        first_seen_at = CASE WHEN heads.size = 0 THEN excluded.cosigned_at ELSE heads.first_seen_at END
      WHERE heads.size = ?8 AND heads.root = ?9\
      """;

  /** The usual case in one statement: the log has a head with leaves, and nothing holds it. */
  private static final String ADVANCE =
      """
      UPDATE heads SET format = ?2, size = ?3, root = ?4, signed = ?5, cosignatures = ?6, cosigned_at = ?7,
        grew_at = CASE WHEN size < ?3 THEN ?7 ELSE grew_at END
      WHERE origin = ?1 AND size = ?8 AND root = ?9 AND NOT EXISTS (SELECT 1 FROM pauses)
        AND NOT EXISTS (SELECT 1 FROM halts WHERE halts.origin = heads.origin)
        AND NOT EXISTS (SELECT 1 FROM debts WHERE debts.origin = heads.origin)\
      """;

  static final String OWE =
      """
      INSERT INTO debts VALUES (?1, ?2, ?3, ?2, ?3)
      ON CONFLICT (origin) DO UPDATE SET owed_size = ?2, owed_root = ?3, extension_size = ?2, extension_root = ?3
      WHERE debts.owed_size < ?2\
      """;

  private HeadTable() {}

  static boolean compareAndSet(Sql sql, Standing expected, CosignedHead next) throws SQLException {
    boolean usual = expected.state().size() > 0 && expected.debt().isEmpty();
    // No other writer overlaps this transaction. The statement compares size and root even so.
    if (expected.paused()
        || expected.halted()
        || !(usual || standing(sql, next.origin()).equals(expected))) {
      return false;
    }
    int changed =
        sql.update(
            usual ? ADVANCE : REPLACE,
            next.origin(),
            next.format().id(),
            next.state().size(),
            next.state().root().toArray(),
            next.signed().toArray(),
            pack(next.cosignatures()),
            next.cosignedAt().getEpochSecond(),
            expected.state().size(),
            expected.state().root().toArray());
    if (changed == 1 && expected.debt().isPresent()) {
      sql.update("DELETE FROM debts WHERE origin = ?", next.origin());
    }
    return changed == 1;
  }

  static Standing standing(Sql sql, String origin) throws SQLException {
    return sql.all(
            STANDING,
            row ->
                new Standing(
                    row.getBytes("root") == null ? TreeState.EMPTY : stateOf(row, ""),
                    row.getBytes("owed_root") == null
                        ? Optional.empty()
                        : Optional.of(
                            new Standing.Debt(stateOf(row, "owed_"), stateOf(row, "extension_"))),
                    row.getLong("pauses") > 0,
                    row.getLong("halts") > 0),
            origin)
        .get(0);
  }

  private static TreeState stateOf(ResultSet row, String prefix) throws SQLException {
    return new TreeState(row.getLong(prefix + "size"), Hash.at(row.getBytes(prefix + "root"), 0));
  }

  static SqlHeadStore.Summary summaryOf(ResultSet row) throws SQLException {
    return new SqlHeadStore.Summary(
        stateOf(row, ""),
        Instant.ofEpochSecond(row.getLong("cosigned_at")),
        Instant.ofEpochSecond(row.getLong("grew_at")),
        row.getLong("first_size"),
        Instant.ofEpochSecond(row.getLong("first_seen_at")));
  }

  static CosignedHead headOf(ResultSet row) throws SQLException {
    return new CosignedHead(
        row.getString("origin"),
        HeadFormat.withId(row.getString("format")).orElseThrow(),
        stateOf(row, ""),
        Bytes.of(row.getBytes("signed")),
        unpack(row.getBytes("cosignatures")),
        Instant.ofEpochSecond(row.getLong("cosigned_at")));
  }

  /** Each item follows its length, in four bytes. */
  static byte[] pack(List<Bytes> items) {
    int length = 0;
    for (Bytes item : items) {
      length += Integer.BYTES + item.length();
    }
    ByteBuffer packed = ByteBuffer.allocate(length);
    items.forEach(item -> packed.putInt(item.length()).put(item.toArray()));
    return packed.array();
  }

  static List<Bytes> unpack(byte[] packed) {
    var items = new ArrayList<Bytes>();
    for (ByteBuffer rest = ByteBuffer.wrap(packed); rest.hasRemaining(); ) {
      byte[] item = new byte[rest.getInt()];
      rest.get(item);
      items.add(Bytes.of(item));
    }
    return items;
  }
}
