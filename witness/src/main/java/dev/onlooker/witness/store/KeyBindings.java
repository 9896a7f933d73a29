package dev.onlooker.witness.store;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The one origin under which each key is cosigned for, where its signatures do not name their log.
 * Under a second origin the same log would be trusted on first use again.
 */
@Internal
public final class KeyBindings {
  private static final int MAX_ORPHANS = 10_000;
  private static final int LOGS_PER_COMMIT = 500;

  private final Database database;

  /** For a store that has a {@link SqlHeadStore}, or was opened by a {@link DataFolder}. */
  public KeyBindings(Database database) {
    this.database = database;
  }

  /** Binds all the keys or, if one has another origin already, none: then it gives that origin. */
  static Optional<String> bind(Sql sql, String origin, List<PublicKey> keys) throws SQLException {
    for (PublicKey key : keys) {
      Optional<String> other =
          sql.first(
              "SELECT origin FROM bound_keys WHERE key_id = ? AND origin <> ?",
              row -> row.getString(1),
              idOf(key),
              origin);
      if (other.isPresent()) {
        return other;
      }
    }
    for (PublicKey key : keys) {
      sql.update("INSERT INTO bound_keys VALUES (?, ?) ON CONFLICT DO NOTHING", idOf(key), origin);
    }
    return Optional.empty();
  }

  private static String idOf(PublicKey key) {
    return Hash.sha256(key.spki()).hex();
  }

  /**
   * Those of the logs that have a key which is bound to another origin, each with that origin.
   * Blocks.
   *
   * <p>It also binds the keys of heads that were stored with no binding, as 0.1 and an import store
   * them. A log that has not been cosigned binds nothing, so a mistyped origin can be corrected.
   */
  public Map<String, String> renamed(Collection<Log> logs) {
    Map<String, String> bound = load();
    List<Log> unbound =
        logs.stream()
            .filter(
                log ->
                    log.keys().stream()
                        .anyMatch(
                            key ->
                                log.omitsOrigin(key) && !bound.containsKey(idOf(key.publicKey()))))
            .toList();
    if (!unbound.isEmpty()) {
      bindStored(unbound, logs.stream().map(Log::origin).collect(Collectors.toSet()));
      bound.putAll(load());
    }
    var renamed = new HashMap<String, String>();
    for (Log log : bound.isEmpty() ? List.<Log>of() : logs) {
      log.publicKeys().stream()
          .map(key -> bound.getOrDefault(idOf(key), log.origin()))
          .filter(origin -> !log.observed() && !origin.equals(log.origin()))
          .forEach(origin -> renamed.put(log.origin(), origin));
    }
    return renamed;
  }

  /**
   * Keeps a head that this witness cosigned for a log that its store has lost, so that the log
   * cannot come back under another origin, now or later. Blocks.
   *
   * @param logs the known logs whose signatures omit their origins
   * @return whether it is the first such head of that origin
   */
  public boolean keepLost(String origin, byte[] published, List<Log> logs) {
    String kept =
        "SELECT 1 FROM lost_heads WHERE origin = ?1 UNION SELECT 1 FROM heads WHERE origin = ?1";
    if (Database.await(database.read(sql -> sql.first(kept, row -> true, origin))).isPresent()) {
      return false;
    }
    var head = new Signed(origin, Bytes.of(published));
    List<PublicKey> signers =
        logs.stream()
            .flatMap(
                log ->
                    log.keys().stream()
                        .filter(key -> log.omitsOrigin(key) && isSignedBy(key, log, head)))
            .map(NoteKey::publicKey)
            .toList();
    Database.await(
        database.write(
            sql -> {
              sql.update(
                  "INSERT INTO lost_heads VALUES (?, ?) ON CONFLICT DO NOTHING", origin, published);
              return bind(sql, origin, signers);
            }));
    return true;
  }

  private Map<String, String> load() {
    var bound = new HashMap<String, String>();
    Database.await(
        database.read(
            sql ->
                sql.all(
                    "SELECT key_id, origin FROM bound_keys",
                    row -> Optional.ofNullable(bound.put(row.getString(1), row.getString(2))))));
    return bound;
  }

  private record Signed(String origin, Bytes head) {}

  private void bindStored(List<Log> logs, Set<String> known) {
    List<Signed> orphans = Database.await(database.read(sql -> orphans(sql, known)));
    for (int from = 0; from < logs.size(); from += LOGS_PER_COMMIT) {
      var found = new HashMap<PublicKey, String>();
      for (Log log : logs.subList(from, Math.min(logs.size(), from + LOGS_PER_COMMIT))) {
        var heads = new ArrayList<Signed>();
        Database.await(database.read(sql -> signed(sql, log.origin()))).ifPresent(heads::add);
        heads.addAll(orphans);
        for (NoteKey key : log.keys().stream().filter(log::omitsOrigin).toList()) {
          heads.stream()
              .filter(head -> isSignedBy(key, log, head))
              .findFirst()
              .ifPresent(head -> found.put(key.publicKey(), head.origin));
        }
      }
      if (!found.isEmpty()) {
        Database.await(
            database.write(
                sql -> {
                  for (Map.Entry<PublicKey, String> binding : found.entrySet()) {
                    bind(sql, binding.getValue(), List.of(binding.getKey()));
                  }
                  return found;
                }));
      }
    }
  }

  /** The heads of logs that are no longer known, and that have no key bound. */
  private static List<Signed> orphans(Sql sql, Set<String> known) throws SQLException {
    var orphans =
        new ArrayList<>(
            sql.all(
                "SELECT * FROM lost_heads WHERE origin NOT IN (SELECT origin FROM bound_keys) LIMIT"
                    + " "
                    + MAX_ORPHANS / 2,
                row -> new Signed(row.getString(1), Bytes.of(row.getBytes(2)))));
    for (String origin :
        sql.all(
            "SELECT origin FROM heads EXCEPT SELECT origin FROM bound_keys",
            row -> row.getString(1))) {
      if (!known.contains(origin) && orphans.size() < MAX_ORPHANS) {
        signed(sql, origin).ifPresent(orphans::add);
      }
    }
    return orphans;
  }

  private static Optional<Signed> signed(Sql sql, String origin) throws SQLException {
    return sql.first(
        "SELECT signed FROM heads WHERE origin = ?",
        row -> new Signed(origin, Bytes.of(row.getBytes(1))),
        origin);
  }

  private static boolean isSignedBy(NoteKey key, Log log, Signed stored) {
    try {
      Attested.open(
          new Log(stored.origin, log.format(), List.of(key.forCt(null))),
          stored.head.toArray(),
          List.of());
      return true;
    } catch (MalformedException | BadSignatureException anotherLogs) {
      return false;
    }
  }
}
