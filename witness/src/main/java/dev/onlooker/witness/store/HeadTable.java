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
              "UPDATE heads SET grew_at = cosigned_at"),
          List.of(
              """
              CREATE TABLE owed_heads (
                origin TEXT NOT NULL,
                owed_size INTEGER NOT NULL,
                owed_root BLOB NOT NULL,
                extension_size INTEGER NOT NULL,
                extension_root BLOB NOT NULL,
                paid INTEGER NOT NULL,
                PRIMARY KEY (origin, owed_size, owed_root)
              ) STRICT\
              """,
              "INSERT INTO owed_heads SELECT debts.*, 0 FROM debts",
              "DROP TABLE debts",
              "ALTER TABLE pauses ADD COLUMN id TEXT",
              "ALTER TABLE pauses ADD COLUMN reason TEXT NOT NULL DEFAULT 'RESTORED'",
              "ALTER TABLE pauses ADD COLUMN detail TEXT NOT NULL DEFAULT ''",
              "CREATE TABLE parties (replica TEXT NOT NULL, party TEXT NOT NULL, ours INTEGER NOT"
                  + " NULL, PRIMARY KEY (replica, party)) STRICT",
              "CREATE TABLE answers (wait_id TEXT NOT NULL, party TEXT NOT NULL, PRIMARY KEY"
                  + " (wait_id, party)) STRICT",
              "CREATE TABLE writers (id TEXT PRIMARY KEY, commits INTEGER NOT NULL, seen_at INTEGER"
                  + " NOT NULL, unconfirmed INTEGER NOT NULL) STRICT",
              "CREATE TABLE known_onlookers (name TEXT PRIMARY KEY) STRICT",
              "CREATE TABLE lost_heads (origin TEXT PRIMARY KEY, published BLOB NOT NULL) STRICT",
              "CREATE TABLE lineage (system_id TEXT NOT NULL, timeline TEXT NOT NULL, synchronous"
                  + " INTEGER NOT NULL) STRICT",
              "INSERT INTO lineage VALUES ('', '', 0)",
              "CREATE TABLE service_spans (seq INTEGER PRIMARY KEY, first_at INTEGER NOT NULL,"
                  + " last_at INTEGER NOT NULL) STRICT",
              "CREATE TABLE bound_keys (key_id TEXT PRIMARY KEY, origin TEXT NOT NULL) STRICT"));

  static final String PAUSE = "INSERT INTO pauses (since) VALUES (?)";

  private static final String STANDING =
      """
      SELECT size, root, owed_size, owed_root, extension_size, extension_root, (SELECT count(*) FROM pauses) AS pauses,
        (SELECT count(*) FROM halts WHERE halts.origin = asked.origin) AS halts
      FROM (SELECT CAST(? AS TEXT) AS origin) AS asked LEFT JOIN heads USING (origin)
      LEFT JOIN owed_heads ON owed_heads.origin = asked.origin AND paid = 0 ORDER BY owed_size DESC, owed_root LIMIT 1\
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
        AND NOT EXISTS (SELECT 1 FROM owed_heads WHERE owed_heads.origin = heads.origin AND paid = 0)\
      """;

  private HeadTable() {}

  static boolean compareAndSet(Sql sql, Standing expected, CosignedHead next) throws SQLException {
    boolean usual = expected.state().size() > 0 && expected.debt().isEmpty();
    // No other writer overlaps this transaction. The statement compares size and root even so.
    if (expected.paused()
        || expected.halted()
        || !(usual || (standing(sql, next.origin()).equals(expected) && meetsDebts(sql, next)))) {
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
      DebtTable.payAll(sql, next.origin());
    }
    return changed == 1;
  }

  private static boolean meetsDebts(Sql sql, CosignedHead next) throws SQLException {
    return DebtTable.open(sql, next.origin()).stream().allMatch(debt -> debt.isMetBy(next.state()));
  }

  static Optional<SqlHeadStore.Summary> summary(Sql sql, String origin) throws SQLException {
    return sql.first(
        "SELECT size, root, cosigned_at, grew_at, first_size, first_seen_at FROM heads WHERE origin"
            + " = ?",
        HeadTable::summaryOf,
        origin);
  }

  static Standing standing(Sql sql, String origin) throws SQLException {
    return sql.all(
            STANDING,
            row ->
                new Standing(
                    row.getBytes("root") == null ? TreeState.EMPTY : stateOf(row),
                    row.getBytes("owed_root") == null
                        ? Optional.empty()
                        : Optional.of(DebtTable.debtOf(row)),
                    row.getLong("pauses") > 0,
                    row.getLong("halts") > 0),
            origin)
        .get(0);
  }

  private static TreeState stateOf(ResultSet row) throws SQLException {
    return new TreeState(row.getLong("size"), Hash.at(row.getBytes("root"), 0));
  }

  private static SqlHeadStore.Summary summaryOf(ResultSet row) throws SQLException {
    return new SqlHeadStore.Summary(
        stateOf(row),
        Instant.ofEpochSecond(row.getLong("cosigned_at")),
        Instant.ofEpochSecond(row.getLong("grew_at")),
        row.getLong("first_size"),
        Instant.ofEpochSecond(row.getLong("first_seen_at")));
  }

  static CosignedHead headOf(ResultSet row) throws SQLException {
    return new CosignedHead(
        row.getString("origin"),
        HeadFormat.withId(row.getString("format")).orElseThrow(),
        stateOf(row),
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
