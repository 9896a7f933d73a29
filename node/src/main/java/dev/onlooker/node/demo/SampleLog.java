package dev.onlooker.node.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.AgtpProofs;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A log in memory that serves tiles or AGTP proofs, and that can show each viewer a history of its
 * own. Safe for use by several threads.
 */
public final class SampleLog {
  private static final String HONEST = "";
  private static final Pattern CONSISTENCY =
      Pattern.compile(
          "proofs/consistency\\?first-tree-size=([0-9]{1,9})&second-tree-size=([0-9]{1,9})");
  private static final Pattern INCLUSION =
      Pattern.compile("proofs/inclusion\\?leaf-index=([0-9]{1,9})&tree-size=([0-9]{1,9})");

  /** Entries from {@code forkedAt} on are the owner's own. */
  private record History(String owner, long forkedAt, MemoryTree tree) {
    byte[] entry(long index) {
      return ("entry " + index + (index < forkedAt ? "" : ", for " + owner + " only"))
          .getBytes(UTF_8);
    }

    void grow(long count) {
      for (long i = 0; i < count; i++) {
        tree.append(Hash.leaf(entry(tree.size())));
      }
    }
  }

  private final Log log;
  private final SigningKey key;
  private final Map<String, History> histories = new HashMap<>();

  public SampleLog(String origin, HeadFormat format, SigningKey key) {
    this.log = new Log(origin, format, List.of(NoteKey.forLog(keyName(origin), key.publicKey())));
    this.key = key;
    histories.put(HONEST, new History(HONEST, Long.MAX_VALUE, new MemoryTree()));
  }

  private static String keyName(String origin) {
    return origin.split(" ", 2)[0];
  }

  public Log log() {
    return log;
  }

  /** Adds entries to every history. */
  public synchronized void grow(long count) {
    histories.values().forEach(history -> history.grow(count));
  }

  /**
   * From now on, {@code viewer} sees the first {@code common} entries, and others up to {@code
   * size}.
   */
  public synchronized void fork(String viewer, long common, long size) {
    var history = new History(viewer, common, treeOf(HONEST).prefix(common));
    history.grow(size - common);
    histories.put(viewer, history);
  }

  /** The tree that {@code viewer} is shown. */
  public synchronized MemoryTree treeOf(String viewer) {
    return historyOf(viewer).tree;
  }

  /** The size of the history that everyone else is shown. */
  public long size() {
    return treeOf(HONEST).size();
  }

  synchronized int forks() {
    return histories.size() - 1;
  }

  private History historyOf(String viewer) {
    return requireNonNull(histories.getOrDefault(viewer, histories.get(HONEST)));
  }

  /** A signed head, in this log's format. */
  public Bytes sign(TreeState state) {
    return switch (log.format()) {
      case CHECKPOINT ->
          Note.sign(new Checkpoint(log.origin(), state).text(), keyName(log.origin()), key).bytes();
      case AGTP -> new SignedTreeHead(state, Instant.now()).sign(key);
    };
  }

  /** What {@code viewer} gets for a path and query under the log's URL. */
  public synchronized Optional<byte[]> answer(String viewer, String request) {
    History history = historyOf(viewer);
    boolean agtp = log.format() == HeadFormat.AGTP;
    if (request.equals(agtp ? "sth" : "checkpoint")) {
      return Optional.of(sign(history.tree.stateAt(history.tree.size())).toArray());
    }
    if (agtp) {
      return proof(history.tree, request);
    }
    return request.startsWith("tile/entries/")
        ? tileAt(request.replace("/entries/", "/0/"))
            .filter(tile -> history.tree.tile(tile).isPresent())
            .map(tile -> bundle(history, tile))
        : tileAt(request).flatMap(history.tree::tile);
  }

  private static Optional<Tile> tileAt(String path) {
    return path.startsWith("tile/")
        ? Tile.parse(Tile.STANDARD_HEIGHT, path.substring("tile/".length()))
        : Optional.empty();
  }

  private static Optional<byte[]> proof(MemoryTree tree, String request) {
    Matcher consistency = CONSISTENCY.matcher(request);
    Matcher asked = consistency.matches() ? consistency : INCLUSION.matcher(request);
    if (!asked.matches()) {
      return Optional.empty();
    }
    long first = Long.parseLong(asked.group(1));
    long size = Long.parseLong(asked.group(2));
    if (size > tree.size() || first > size) {
      return Optional.empty();
    }
    if (consistency.matches()) {
      return first == 0
          ? Optional.empty()
          : Optional.of(AgtpProofs.encodeConsistency(tree.consistencyProof(first, size)));
    }
    return first == size
        ? Optional.empty()
        : Optional.of(AgtpProofs.encodeInclusion(tree.inclusionProof(first, size)));
  }

  private static byte[] bundle(History history, Tile tile) {
    var bundle = new ByteArrayOutputStream();
    for (int i = 0; i < tile.width(); i++) {
      byte[] entry = history.entry(tile.first() + i);
      bundle.writeBytes(
          ByteBuffer.allocate(Short.BYTES + entry.length)
              .putShort((short) entry.length)
              .put(entry)
              .array());
    }
    return bundle.toByteArray();
  }
}
