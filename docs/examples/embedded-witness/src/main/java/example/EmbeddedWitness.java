package example;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Verdict;
import dev.onlooker.witness.Witness;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.SqlHeadStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;

/** Runs a witness in this process, has it cosign a small log, and then shows it a fork. */
public final class EmbeddedWitness {
  private static final String ORIGIN = "log.example/orders";
  private static final SigningKey LOG_KEY = SigningKey.generate();

  /** All that a witness knows of a log: its origin, its format and its public key. */
  private static final Log LOG =
      new Log(ORIGIN, HeadFormat.CHECKPOINT, List.of(NoteKey.forLog(ORIGIN, LOG_KEY.publicKey())));

  public static void main(String[] arguments) throws Exception {
    // A real witness creates its folder once, and calls DataFolder.open ever after.
    Path folder = Files.createTempDirectory(Path.of("target"), "witness");
    try (DataFolder data = DataFolder.create(folder)) {
      Cosigner cosigner = data.cosigner("witness.example/embedded");
      var witness = new Witness(cosigner, new SqlHeadStore(data.database(), 64), Clock.systemUTC());
      List<NoteKey> witnessKeys = cosigner.allKeys();

      MemoryTree honest = tree("a", "b", "c", "d", "e");
      MemoryTree forked = tree("a", "b", "c", "X", "e", "f");
      report("first head, size 3", offer(witness, honest, 0, 3), witnessKeys);
      report("grown to size 5", offer(witness, honest, 3, 5), witnessKeys);
      report("fork at size 5", offer(witness, forked, 5, 5), witnessKeys);
      report("fork at size 6", offer(witness, forked, 5, 6), witnessKeys);
    }
  }

  private static MemoryTree tree(String... entries) {
    var tree = new MemoryTree();
    for (String entry : entries) {
      tree.append(Hash.leaf(entry.getBytes(UTF_8)));
    }
    return tree;
  }

  /** Signs a checkpoint as the log would, and offers it with the proof from {@code oldSize}. */
  private static Verdict offer(Witness witness, MemoryTree tree, long oldSize, long size)
      throws Exception {
    Note signed = Note.sign(new Checkpoint(ORIGIN, tree.stateAt(size)).text(), ORIGIN, LOG_KEY);
    Head head = LOG.open(signed); // Throws unless the log's signature verifies.
    return witness.offer(head, oldSize, tree.consistencyProof(oldSize, size)).join();
  }

  private static void report(String what, Verdict verdict, List<NoteKey> witnessKeys)
      throws Exception {
    if (verdict instanceof Verdict.Cosigned cosigned) {
      // A client checks the published bytes so, with public keys alone.
      Attested checked = Attested.open(LOG, cosigned.head().published(), witnessKeys);
      int valid = checked.cosignatures().size();
      System.out.printf("%s: cosigned, %d valid cosignature%n", what, valid);
    } else {
      System.out.printf("%s: refused, %s%n", what, verdict.getClass().getSimpleName());
    }
  }
}
