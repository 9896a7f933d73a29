import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Collector;
import dev.onlooker.witness.policy.Policy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A tiny log that publishes no head until a quorum of witnesses has cosigned it.
 *
 * <p>{@code java -cp onlooker.jar CollectExample.java ORIGIN KEY.pem POLICY ENTRY...}
 */
public class CollectExample {
  public static void main(String[] args) throws Exception {
    String origin = args[0];
    SigningKey key = PemKeys.read(Files.readString(Path.of(args[1])));
    var log = new Log(origin, HeadFormat.CHECKPOINT, List.of(NoteKey.forLog(origin, key.publicKey())));
    var collector = new Collector(Policy.parse(Files.readString(Path.of(args[2]))));
    var tree = new MemoryTree();

    for (String entry : List.of(args).subList(3, args.length)) {
      tree.append(Hash.leaf(entry.getBytes(UTF_8)));
      Head head = log.open(Note.sign(new Checkpoint(origin, tree.stateAt(tree.size())).text(), origin, key));

      Collector.Result result =
          collector.collect(head, oldSize -> completedFuture(tree.consistencyProof(oldSize, head.size()))).join();

      if (!result.quorumMet()) {
        throw new IllegalStateException("no quorum: " + result.failures());
      }
      Files.write(Path.of("checkpoint"), result.head().published());
    }
  }
}
