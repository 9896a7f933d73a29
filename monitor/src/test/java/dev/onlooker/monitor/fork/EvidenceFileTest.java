package dev.onlooker.monitor.fork;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import org.junit.jupiter.api.Test;

class EvidenceFileTest {
  private final Branch left = new Branch(HeadFormat.CHECKPOINT, "left", 4, 20);
  private final Branch right = new Branch(HeadFormat.CHECKPOINT, "right", 4, 20);

  /** Writes a document by the format's rules, whether or not its claim is true. */
  private static ObjectNode claim(Sighting first, Sighting second, Prefix prefix) {
    ObjectNode json =
        Json.object()
            .put("format", "onlooker-evidence/1")
            .put("kind", "split-view")
            .put("origin", "example.com/log");
    for (Sighting sighting : List.of(first, second)) {
      json.withArray("heads")
          .addObject()
          .put("type", sighting.head().log().format().id())
          .put("signed", sighting.head().signed().base64());
    }
    if (prefix != null) {
      ArrayNode proof = json.put("prefixRoot", prefix.root().base64()).putArray("proof");
      prefix.proof().forEach(hash -> proof.add(hash.base64()));
    }
    return json;
  }

  private static void assertRefused(Object document, String cause) {
    assertThatThrownBy(() -> EvidenceFile.verify(document.toString(), Branch.KEYS))
        .isInstanceOfAny(MalformedException.class, BadSignatureException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void noSingleCharacterOfTrueEvidenceCanBeChanged() throws Exception {
    String text = claim(left.at(8), right.at(13), right.prefix(8, 13)).toString();
    assertThat(EvidenceFile.verify(text, Branch.KEYS).summary()).contains("size 8", "size 13");

    for (int i = 0; i < text.length(); i++) {
      assertRefused(text.substring(0, i) + (char) (text.charAt(i) ^ 1) + text.substring(i + 1), "");
    }
  }

  @Test
  void nothingMadeFromAnHonestLogsHeadsVerifies() {
    Hash made = Hash.leaf(new byte[1]);

    assertRefused(claim(left.at(6), left.at(6), null), "they agree");
    assertRefused(claim(left.at(6), left.at(9), null), "need a prefixRoot");
    assertRefused(claim(left.at(6), left.at(9), left.prefix(6, 9)), "they agree");
    assertRefused(
        claim(left.at(8), left.at(9), new Prefix(made, left.prefix(8, 9).proof())),
        "does not lead");
    assertRefused(claim(left.at(6), left.at(9), left.prefix(5, 9)), "does not lead");
    assertRefused(
        claim(left.at(6), left.at(9), new Prefix(left.at(9).head().root(), List.of())),
        "does not lead");
    assertRefused(claim(left.at(0), left.at(9), new Prefix(made, List.of())), "empty");
    assertRefused(claim(left.at(9), left.at(6), left.prefix(6, 9)), "must come first");
  }

  @Test
  void twoLogsUnderOneKeyDoNotConflict() throws Exception {
    ObjectNode shards = claim(left.at(6), right.at(6), null);
    Note other =
        Note.sign(
            new Checkpoint("example.com/shard2", right.tree.stateAt(6)).text(), "log", Branch.KEY);
    ((ObjectNode) shards.path("heads").path(1)).put("signed", other.bytes().base64());

    assertRefused(shards, "origin is \"example.com/shard2\"");
    assertRefused(
        claim(left.at(6), new Branch(HeadFormat.AGTP, "agtp", 0, 6).at(6), null), "another log");
  }

  @Test
  void trustsOnlyTheCallersKey() {
    String text = claim(left.at(6), right.at(6), null).toString();
    List<NoteKey> other = List.of(NoteKey.forLog("log", SigningKey.generate().publicKey()));

    assertThatThrownBy(() -> EvidenceFile.verify(text, other))
        .isInstanceOf(BadSignatureException.class);
  }

  @Test
  void namesWhatIsWrongWithTheJson() {
    assertRefused("", "empty");
    assertRefused("{\"kind\": 1,\n\"kind\": 2}", "line 2: Duplicate field");
    assertRefused("{\"a\":" + "[".repeat(100) + "]".repeat(100) + "}", "limit of 100");
    assertRefused("{\"format\": \"onlooker-evidence/2\"}", "onlooker-evidence/2");
  }
}
