package dev.onlooker.monitor.match;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Json;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;

/**
 * Many matches that a channel hears of as one. A digest grows, a little in each transaction, until
 * it is sealed. Only then is it sent, so every try says the same. A channel has at most one of each
 * kind that is growing and one that is sealed.
 *
 * @param named {@code matches} has some of them in brief, and {@code items} a count for each item
 */
record MatchDigest(
    String channel,
    Kind kind,
    boolean isSealed,
    String id,
    Instant since,
    long count,
    boolean hasFailed,
    ObjectNode named) {
  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE match_digests (
                channel TEXT NOT NULL,
                kind TEXT NOT NULL,
                sealed INTEGER NOT NULL,
                id TEXT NOT NULL,
                since INTEGER NOT NULL,
                total INTEGER NOT NULL,
                failed INTEGER NOT NULL,
                named TEXT NOT NULL,
                PRIMARY KEY (channel, kind, sealed)
              ) STRICT\
              """));

  private static final int FIRST_NAMED = 20;

  /** The first match of each item is named too, so that a flood for one does not hide another. */
  private static final int ITEMS_NAMED = 30;

  enum Kind {
    /** They came too fast to go by themselves. */
    GATHERED,
    /** Their notices were dropped, so only their number is known. */
    DROPPED
  }

  static List<MatchDigest> of(Sql sql, String channel) throws SQLException {
    return sql.all(
        "SELECT * FROM match_digests WHERE channel = ? ORDER BY since",
        row ->
            new MatchDigest(
                channel,
                Kind.valueOf(row.getString("kind")),
                row.getInt("sealed") == 1,
                row.getString("id"),
                Instant.ofEpochMilli(row.getLong("since")),
                row.getLong("total"),
                row.getInt("failed") == 1,
                MatchTable.jsonIn(row, "named")),
        channel);
  }

  static void addDropped(Sql sql, String channel, long count, Instant now) throws SQLException {
    if (count > 0) {
      growing(sql, channel, Kind.DROPPED, now).grow(sql, count);
    }
  }

  static void gather(Sql sql, String channel, List<MatchOutbox.Row> rows, Instant now)
      throws SQLException {
    if (rows.isEmpty()) {
      return;
    }
    MatchDigest digest = growing(sql, channel, Kind.GATHERED, now);
    ObjectNode items = digest.named.withObjectProperty("items");
    ArrayNode matches = digest.named.withArrayProperty("matches");
    for (MatchOutbox.Row row : rows) {
      boolean isNewItem = !items.has(row.item()) && items.size() < ITEMS_NAMED;
      if (isNewItem || items.has(row.item())) {
        items.put(row.item(), items.path(row.item()).asLong() + 1);
      }
      if (isNewItem || matches.size() < FIRST_NAMED) {
        MatchTable.withSeq(sql, row.seq()).map(MatchNotices::inBrief).ifPresent(matches::add);
      }
    }
    digest.grow(sql, rows.size());
  }

  private static MatchDigest growing(Sql sql, String channel, Kind kind, Instant now)
      throws SQLException {
    String id = "match-digest-" + UUID.randomUUID().toString().replace("-", "");
    return of(sql, channel).stream()
        .filter(digest -> digest.kind == kind && !digest.isSealed)
        .findAny()
        .orElse(new MatchDigest(channel, kind, false, id, now, 0, false, Json.object()));
  }

  private void grow(Sql sql, long more) throws SQLException {
    sql.update(
        "INSERT INTO match_digests VALUES (?1, ?2, 0, ?3, ?4, ?5, 0, ?6) ON CONFLICT (channel,"
            + " kind, sealed) DO UPDATE SET total = ?5, named = ?6",
        channel,
        kind.name(),
        id,
        since.toEpochMilli(),
        count + more,
        named.toString());
  }

  /** Seals the one that is growing, unless another replica has just sealed one. */
  static int seal(Sql sql, String channel, Kind kind) throws SQLException {
    return sql.update(
        "UPDATE match_digests SET sealed = 1 WHERE channel = ?1 AND kind = ?2 AND NOT EXISTS"
            + " (SELECT 1 FROM match_digests WHERE channel = ?1 AND kind = ?2 AND sealed = 1)",
        channel,
        kind.name());
  }

  void fail(Sql sql) throws SQLException {
    sql.update("UPDATE match_digests SET failed = 1 WHERE id = ?", id);
  }

  /** False if another replica has removed it already. */
  boolean remove(Sql sql) throws SQLException {
    return sql.update("DELETE FROM match_digests WHERE id = ?", id) > 0;
  }
}
