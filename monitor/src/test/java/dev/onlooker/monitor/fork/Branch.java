package dev.onlooker.monitor.fork;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.time.Instant;
import java.util.List;

/** One history of a test log, which answers proof requests as that history's server would. */
public final class Branch implements LogSource {
  static final SigningKey KEY = SigningKey.generate();
  public static final List<NoteKey> KEYS = List.of(NoteKey.forLog("log", KEY.publicKey()));

  public final Log log;
  final MemoryTree tree = new MemoryTree();
  int questions;

  /** Branches with different names share their first {@code common} leaves and no others. */
  public Branch(HeadFormat format, String name, int common, int size) {
    log = new Log("example.com/log", format, KEYS);
    for (int i = 0; i < size; i++) {
      tree.append(Hash.leaf((i < common ? "" + i : name + i).getBytes(UTF_8)));
    }
  }

  public Sighting at(long size) {
    return at(size, "someone");
  }

  Sighting at(long size, String seenBy) {
    Bytes signed =
        log.format() == HeadFormat.AGTP
            ? new SignedTreeHead(tree.stateAt(size), Instant.EPOCH).sign(KEY)
            : Note.sign(new Checkpoint(log.origin(), tree.stateAt(size)).text(), "log", KEY)
                .bytes();
    try {
      return new Sighting(log.open(signed.toArray()), seenBy, Instant.EPOCH);
    } catch (MalformedException | BadSignatureException e) {
      throw new AssertionError(e);
    }
  }

  Prefix prefix(long size, long of) {
    return new Prefix(tree.stateAt(size).root(), tree.consistencyProof(size, of));
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    return prefix(tree.stateAt(size), larger).map(Prefix::proof);
  }

  @Override
  public Future<Prefix> prefix(TreeState smaller, Head larger) {
    long size = smaller.size();
    questions++;
    assertThat(size).isBetween(1L, larger.size() - 1);
    return larger.size() > tree.size()
        ? Future.failedFuture(new FetchException("second size too large"))
        : Future.succeededFuture(prefix(size, larger.size()));
  }

  @Override
  public Future<Head> head() {
    return Future.succeededFuture(at(tree.size()).head());
  }
}
