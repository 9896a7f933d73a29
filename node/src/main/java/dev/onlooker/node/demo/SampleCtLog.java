package dev.onlooker.node.demo;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.security.KeyPair;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A static CT log in memory, by C2SP static-ct-api. Safe for use by several threads. */
public final class SampleCtLog {
  private static final String DATA = "tile/data/";
  private static final String HASHES = "tile/";
  private static final int LEAF_INDEX_BYTES = 5;
  private static final byte SHA256 = 4;
  private static final byte ECDSA = 3;

  private final String origin;
  private final KeyPair keys = SampleAuthority.newKeys();
  private final NoteKey key;
  private final MemoryTree tree = new MemoryTree();
  private final List<byte[]> entries = new ArrayList<>();

  public SampleCtLog(String origin) {
    this.origin = origin;
    try {
      key = NoteKey.parse(Bytes.of(keys.getPublic().getEncoded()).base64()).forCt(origin);
    } catch (MalformedException e) {
      throw new IllegalStateException(e);
    }
  }

  public String origin() {
    return origin;
  }

  public NoteKey key() {
    return key;
  }

  /** Logs a certificate, and returns its index. */
  public synchronized long add(byte[] certificate) {
    long index = tree.size();
    // RFC 6962's TimestampedEntry of type x509_entry, with the one extension, leaf_index.
    byte[] entry =
        Bytes.concat(
            number(System.currentTimeMillis(), Long.BYTES),
            number(0, 2),
            number(certificate.length, 3),
            certificate,
            number(3 + LEAF_INDEX_BYTES, 2),
            number(0, 1),
            number(LEAF_INDEX_BYTES, 2),
            number(index, LEAF_INDEX_BYTES));
    entries.add(entry);
    tree.append(Hash.leaf(Bytes.concat(number(0, 2), entry)));
    return index;
  }

  /** What it serves at a path under its URL. */
  public synchronized Optional<byte[]> answer(String path) {
    if (path.equals("checkpoint")) {
      return Optional.of(checkpoint());
    }
    if (path.startsWith(DATA)) {
      return Tile.parse(Tile.STANDARD_HEIGHT, "0/" + path.substring(DATA.length()))
          .filter(tile -> tree.tile(tile).isPresent())
          .map(this::data);
    }
    return path.startsWith(HASHES)
        ? Tile.parse(Tile.STANDARD_HEIGHT, path.substring(HASHES.length())).flatMap(tree::tile)
        : Optional.empty();
  }

  private byte[] data(Tile tile) {
    var data = new ByteArrayOutputStream();
    for (int i = 0; i < tile.width(); i++) {
      data.writeBytes(entries.get(Math.toIntExact(tile.first() + i)));
      // It names no issuers.
      data.writeBytes(number(0, 2));
    }
    return data.toByteArray();
  }

  /** RFC 6962, 3.5. */
  private byte[] checkpoint() {
    TreeState state = tree.stateAt(tree.size());
    long time = System.currentTimeMillis();
    byte[] signature =
        SampleAuthority.sign(
            keys,
            Bytes.concat(
                number(1, 2),
                number(time, Long.BYTES),
                number(state.size(), Long.BYTES),
                state.root().toArray()));
    Bytes signed = Bytes.join(new byte[] {SHA256, ECDSA}, number(signature.length, 2), signature);
    return CtSignatures.toNote(origin, key, state, time, signed).bytes().toArray();
  }

  private static byte[] number(long value, int width) {
    byte[] bytes = new byte[width];
    ByteBuffer.allocate(Long.BYTES).putLong(value).get(Long.BYTES - width, bytes);
    return bytes;
  }
}
