package dev.onlooker.witness.store;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.sqlite.SQLiteConfig;

/**
 * What an omniwitness or litewitness SQLite database holds. It is read whole or not at all: a head
 * left behind would let the same key cosign a fork.
 *
 * @param heads litewitness keeps only sizes and roots, so its heads have no signed bytes
 */
@Internal
public record OtherWitness(String program, List<KnownLog> logs, List<CosignedHead> heads) {
  /** A log that the other witness was set up for. Its keys are as that program stored them. */
  public record KnownLog(String origin, List<String> keys, boolean disabled) {}

  /** Reads a database without changing it. {@code ownKeys} are that witness's, under its name. */
  public static OtherWitness read(Path file, List<NoteKey> ownKeys) throws MalformedException {
    if (!Files.isRegularFile(file)) {
      throw new MalformedException("there is no such file");
    }
    SqliteLibrary.load(List.of());
    var config = new SQLiteConfig();
    config.setReadOnly(true);
    try (Connection connection = config.createConnection("jdbc:sqlite:" + file.toUri())) {
      var sql = new Sql(() -> connection);
      List<String> tables =
          sql.all("SELECT name FROM sqlite_schema WHERE type = 'table'", row -> row.getString(1));
      if (tables.contains("chkpts")) {
        return omniwitness(sql, tables.contains("logs"), ownKeys);
      }
      if (tables.containsAll(List.of("log", "key"))) {
        return litewitness(sql);
      }
      throw new MalformedException("it has the tables of neither omniwitness nor litewitness");
    } catch (SQLException e) {
      throw new MalformedException(
          "it does not read as a witness's SQLite database: " + e.getMessage());
    }
  }

  private static OtherWitness litewitness(Sql sql) throws SQLException, MalformedException {
    record Row(String origin, String size, String root) {}
    var logs = new ArrayList<KnownLog>();
    var heads = new ArrayList<CosignedHead>();
    Map<String, List<String>> keys =
        sql
            .all(
                "SELECT DISTINCT origin, key FROM key",
                row -> Map.entry(row.getString(1), row.getString(2)))
            .stream()
            .collect(
                Collectors.groupingBy(
                    Map.Entry::getKey,
                    Collectors.mapping(Map.Entry::getValue, Collectors.toList())));
    for (Row log :
        sql.all(
            "SELECT origin, tree_size, tree_hash FROM log",
            row -> new Row(row.getString(1), row.getString(2), row.getString(3)))) {
      logs.add(new KnownLog(log.origin, keys.getOrDefault(log.origin, List.of()), false));
      String of = " of " + Text.quote(log.origin);
      var state =
          new TreeState(
              Text.size(log.size, "the size" + of), Hash.fromBase64(log.root, "the root" + of));
      if (state.size() > 0) {
        heads.add(
            new CosignedHead(
                log.origin,
                HeadFormat.CHECKPOINT,
                state,
                Bytes.utf8(""),
                List.of(),
                Instant.EPOCH));
      }
    }
    return new OtherWitness("litewitness", logs, heads);
  }

  private static OtherWitness omniwitness(Sql sql, boolean listsLogs, List<NoteKey> ownKeys)
      throws SQLException, MalformedException {
    var heads = new ArrayList<CosignedHead>();
    for (byte[] stored :
        sql.all("SELECT chkpt FROM chkpts WHERE chkpt IS NOT NULL", row -> row.getBytes(1))) {
      heads.add(headOf(Note.parse(stored), ownKeys));
    }
    if (!heads.isEmpty() && heads.stream().allMatch(head -> head.cosignatures().isEmpty())) {
      throw new MalformedException(
          "none of its heads was cosigned by that key under that name; give the witness's own key");
    }
    List<KnownLog> logs =
        listsLogs
            ? sql.all(
                "SELECT origin, vkey, disabled FROM logs",
                row -> new KnownLog(row.getString(1), List.of(row.getString(2)), row.getBoolean(3)))
            : List.of();
    return new OtherWitness(
        "omniwitness", logs, heads.stream().filter(head -> head.state().size() > 0).toList());
  }

  private static CosignedHead headOf(Note stored, List<NoteKey> ownKeys) throws MalformedException {
    Checkpoint checkpoint = Checkpoint.parse(stored);
    List<SignatureLine> ours;
    try {
      ours = stored.verify(ownKeys).signatures();
    } catch (BadSignatureException e) {
      // An earlier key of the same witness cosigned it. The head binds all the same.
      return new CosignedHead(
          checkpoint.origin(),
          HeadFormat.CHECKPOINT,
          checkpoint.state(),
          Bytes.utf8(""),
          List.of(),
          Instant.EPOCH);
    }
    var signed =
        new Note(
            stored.text(),
            stored.signatures().stream().filter(line -> !ours.contains(line)).toList());
    return new CosignedHead(
        checkpoint.origin(),
        HeadFormat.CHECKPOINT,
        checkpoint.state(),
        signed.bytes(),
        ours.stream().map(line -> Bytes.utf8(line.toString())).toList(),
        Cosignatures.timeOf(ours.get(0)));
  }
}
