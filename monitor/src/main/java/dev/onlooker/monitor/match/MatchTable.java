package dev.onlooker.monitor.match;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.monitor.watch.Hit;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.Sql;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The SQL behind {@link Matches}. An entry's bytes have a table of their own, so that a search does
 * not read them.
 */
final class MatchTable {
  static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE matches (
                seq INTEGER PRIMARY KEY,
                log TEXT NOT NULL,
                entry_index INTEGER NOT NULL,
                origin TEXT NOT NULL,
                id TEXT NOT NULL,
                kind TEXT NOT NULL,
                expected INTEGER NOT NULL,
                found_at INTEGER NOT NULL,
                held_until INTEGER NOT NULL,
                bytes INTEGER NOT NULL,
                key_hashes TEXT NOT NULL,
                items TEXT NOT NULL,
                words TEXT NOT NULL,
                details TEXT NOT NULL
              ) STRICT\
              """,
              "CREATE UNIQUE INDEX matches_by_place ON matches (log, entry_index)",
              "CREATE INDEX matches_by_id ON matches (id, origin, expected DESC)",
              """
              CREATE TABLE match_files (
                seq INTEGER PRIMARY KEY,
                proof BLOB NOT NULL,
                certificate BLOB NOT NULL,
                entry BLOB NOT NULL
              ) STRICT\
              """,
              "CREATE TABLE match_totals (last_seq INTEGER NOT NULL, bytes INTEGER NOT NULL)"
                  + " STRICT",
              "INSERT INTO match_totals VALUES (0, 0)"));

  /** About what a match's short columns and its entries in the indexes take. */
  private static final int OVERHEAD = 512;

  private static final int TWINS_AT_ONCE = 16;

  private static final String SELECT = "SELECT seq, expected, found_at, details FROM matches ";

  /** {@code lastSeq} outlives its match, so that a page's cursor never comes to mean another. */
  record Totals(long lastSeq, long bytes) {}

  /** A stored match that tells of the same thing as another. */
  record Twin(String origin, boolean isExpected) {}

  /** What decides whether a match is kept. */
  record Kept(long seq, long bytes, Instant foundAt, boolean isUntold) {}

  /** A match that somebody has yet to hear of, with the hashes of its keys in hex. */
  record Untold(String id, List<String> keys) {}

  private MatchTable() {}

  static Totals totals(Sql sql) throws SQLException {
    return sql.all(
            "SELECT last_seq, bytes FROM match_totals",
            row -> new Totals(row.getLong(1), row.getLong(2)))
        .get(0);
  }

  /** Some of them, among which is one of each log: an expected one, if the log has any. */
  static List<Twin> twins(Sql sql, Hash id) throws SQLException {
    var twins = new ArrayList<Twin>();
    // A log may hold one thing any number of times, so each page skips the rest of its last log.
    for (String after = ""; ; after = twins.get(twins.size() - 1).origin) {
      List<Twin> page =
          sql.all(
              "SELECT origin, expected FROM matches WHERE id = ? AND origin > ? ORDER BY origin,"
                  + " expected DESC LIMIT ?",
              row -> new Twin(row.getString(1), row.getInt(2) == 1),
              id.hex(),
              after,
              TWINS_AT_ONCE);
      twins.addAll(page);
      if (page.size() < TWINS_AT_ONCE) {
        return twins;
      }
    }
  }

  /** Returns the bytes that it takes, or 0 if its entry is recorded already. */
  static long insert(Sql sql, long seq, Match match, Instant now, long heldUntil)
      throws SQLException {
    Hit hit = match.hit();
    ObjectNode json = match.toJson();
    String details = json.toString();
    String items = "\n" + searchable(hit.items().stream()) + "\n";
    String keys = hit.keys().stream().map(Hash::hex).collect(Collectors.joining(" "));
    String words =
        searchable(
            Stream.of(
                    List.of(match.origin(), hit.id().hex(), hit.matched(), keys),
                    List.of(json.path("certificateSha256").asText()),
                    hit.items(),
                    hit.names(),
                    hit.facts().values())
                .flatMap(Collection::stream));
    byte[] proof = match.proof().encode();
    byte[] certificate = hit.certificate().map(Bytes::toArray).orElse(new byte[0]);
    long bytes =
        (long) OVERHEAD
            + proof.length
            + certificate.length
            + match.entry().length()
            + Stream.of(details, items, keys, words)
                .mapToLong(it -> it.getBytes(UTF_8).length)
                .sum();
    int added =
        sql.update(
            "INSERT INTO matches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT"
                + " (log, entry_index) DO NOTHING",
            seq,
            json.path("log").asText(),
            match.index(),
            match.origin(),
            hit.id().hex(),
            Alert.nameOf(hit.kind()),
            match.isExpected() ? 1 : 0,
            now.toEpochMilli(),
            heldUntil,
            bytes,
            keys,
            items,
            words,
            details);
    if (added == 0) {
      return 0;
    }
    sql.update(
        "INSERT INTO match_files VALUES (?, ?, ?, ?)",
        seq,
        proof,
        certificate,
        match.entry().toArray());
    return bytes;
  }

  static void setTotals(Sql sql, Totals totals) throws SQLException {
    sql.update("UPDATE match_totals SET last_seq = ?, bytes = ?", totals.lastSeq, totals.bytes);
  }

  /** The two databases differ on case outside ASCII, and PostgreSQL refuses NUL. */
  private static String searchable(Stream<String> texts) {
    return texts
        .map(text -> Text.printable(text).toLowerCase(Locale.ROOT))
        .collect(Collectors.joining("\n"));
  }

  private static String literal(String text) {
    return searchable(Stream.of(text)).replaceAll("[!%_]", "!$0");
  }

  static List<StoredMatch> after(Sql sql, OptionalLong cursor, MatchFilter filter, int limit)
      throws SQLException {
    var tests = new LinkedHashMap<String, Object>();
    if (filter.newestFirst()) {
      tests.put("seq < ?", cursor.orElse(Long.MAX_VALUE));
    } else {
      tests.put("seq > ?", cursor.orElse(0));
    }
    if (!filter.origin().isEmpty()) {
      tests.put("origin = ?", filter.origin().replace('\0', '\n'));
    }
    if (!filter.id().isEmpty()) {
      tests.put("id = ?", searchable(Stream.of(filter.id())));
    }
    if (!filter.item().isEmpty()) {
      tests.put("items LIKE ? ESCAPE '!'", "%\n" + literal(filter.item()) + "\n%");
    }
    if (!filter.words().isEmpty()) {
      tests.put("words LIKE ? ESCAPE '!'", "%" + literal(filter.words()) + "%");
    }
    filter.kind().ifPresent(kind -> tests.put("kind = ?", Alert.nameOf(kind)));
    filter.expected().ifPresent(expected -> tests.put("expected = ?", expected ? 1 : 0));
    return sql.all(
        SELECT
            + "WHERE "
            + String.join(" AND ", tests.keySet())
            + (filter.newestFirst() ? " ORDER BY seq DESC LIMIT ?" : " ORDER BY seq LIMIT ?"),
        MatchTable::matchOf,
        Stream.concat(tests.values().stream(), Stream.of(limit)).toArray());
  }

  static Optional<StoredMatch> at(Sql sql, String log, long index) throws SQLException {
    return sql.first(SELECT + "WHERE log = ? AND entry_index = ?", MatchTable::matchOf, log, index);
  }

  static Optional<StoredMatch> withSeq(Sql sql, long seq) throws SQLException {
    return sql.first(SELECT + "WHERE seq = ?", MatchTable::matchOf, seq);
  }

  static Optional<StoredMatch.Files> files(Sql sql, long seq) throws SQLException {
    return sql.first(
        "SELECT entry, proof, certificate FROM match_files WHERE seq = ?",
        row ->
            new StoredMatch.Files(
                Bytes.of(row.getBytes(1)),
                Bytes.of(row.getBytes(2)),
                Optional.ofNullable(row.getBytes(3)).filter(der -> der.length > 0).map(Bytes::of)),
        seq);
  }

  static List<Kept> oldest(Sql sql, int limit) throws SQLException {
    return sql.all(
        "SELECT seq, bytes, found_at, EXISTS (SELECT 1 FROM match_notices WHERE match_notices.seq ="
            + " matches.seq) FROM matches ORDER BY seq LIMIT ?",
        row ->
            new Kept(
                row.getLong(1),
                row.getLong(2),
                Instant.ofEpochMilli(row.getLong(3)),
                row.getBoolean(4)),
        limit);
  }

  static void dropUpTo(Sql sql, long seq) throws SQLException {
    sql.update("DELETE FROM matches WHERE seq <= ?", seq);
    sql.update("DELETE FROM match_files WHERE seq <= ?", seq);
  }

  static List<Untold> untold(Sql sql, Instant now) throws SQLException {
    return sql.all(
        "SELECT DISTINCT id, key_hashes FROM matches WHERE expected = 0 AND key_hashes <> '' AND"
            + " (held_until > ? OR EXISTS (SELECT 1 FROM match_notices WHERE match_notices.seq ="
            + " matches.seq))",
        row -> new Untold(row.getString(1), List.of(row.getString(2).split(" ", -1))),
        now.toEpochMilli());
  }

  /** Marks every match with this ID, and drops their notices. Returns how many it marked. */
  static int markExpected(Sql sql, String id) throws SQLException {
    sql.update("DELETE FROM match_notices WHERE seq IN (SELECT seq FROM matches WHERE id = ?)", id);
    return sql.update("UPDATE matches SET expected = 1 WHERE id = ? AND expected = 0", id);
  }

  private static StoredMatch matchOf(ResultSet row) throws SQLException {
    return new StoredMatch(
        row.getLong("seq"),
        jsonIn(row, "details")
            .put("expected", row.getInt("expected") == 1)
            .put("foundAt", Instant.ofEpochMilli(row.getLong("found_at")).toString()));
  }

  static ObjectNode jsonIn(ResultSet row, String column) throws SQLException {
    try {
      return Json.parse(row.getString(column));
    } catch (MalformedException e) {
      throw new SQLException("a stored match is damaged: " + e.getMessage(), e);
    }
  }
}
