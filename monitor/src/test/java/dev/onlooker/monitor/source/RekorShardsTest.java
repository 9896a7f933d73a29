package dev.onlooker.monitor.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.Loopback;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RekorShardsTest {
  private static final String OURS = "rekor.example - 1";
  private static final String NEXT = "rekor.example - 2";

  @AutoClose static final Loopback NET = new Loopback();
  private final SigningKey key = SigningKey.generate();
  private volatile String answer = "";
  private final LogSource source =
      SourceType.REKOR_V1.open(
          new Log(OURS, HeadFormat.CHECKPOINT, List.of(NoteKey.unnamed(key.publicKey()))),
          NET.serve(request -> Loopback.reply(request, 200, answer)),
          NET.fetcher);

  @Test
  void namesTheShardThatTookOverForAsLongAsTheLogDoes() {
    poll(head(OURS, key), head("rekor.example - 0", key));
    assertThat(source.successor()).isEmpty();

    poll(head(NEXT, key), head(OURS, key));
    assertThat(source.successor()).contains(NEXT);
    assertThat(source.unverifiedSuccessor()).isEmpty();

    poll(head(OURS, key));
    assertThat(source.successor()).isEmpty();
  }

  @Test
  void aShardUnderAnotherKeyIsOnlyAClaim() {
    poll(head(NEXT, SigningKey.generate()), head(OURS, key));

    assertThat(source.successor()).isEmpty();
    assertThat(source.unverifiedSuccessor()).contains(NEXT);
  }

  @Test
  void namesTheActiveShardEvenWhenOursIsGone() {
    assertThatThrownBy(() -> poll(head(NEXT, key))).hasMessageContaining(NEXT);

    assertThat(source.successor()).contains(NEXT);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\n", "please run this command - 2\n", "\u001b[2J - 2\n"})
  void textThatIsNoShardsOriginIsNotPassedOn(String active) {
    poll(active, head(OURS, key));

    assertThat(source.successor()).isEmpty();
    assertThat(source.unverifiedSuccessor()).isEmpty();
  }

  private void poll(String active, String... inactive) {
    ObjectNode info = Json.object().put("signedTreeHead", active);
    ArrayNode shards = info.putArray("inactiveShards");
    for (String head : inactive) {
      shards.addObject().put("signedTreeHead", head);
    }
    answer = info.toString();
    assertThat(NET.call(source::head).log().origin()).isEqualTo(OURS);
  }

  private static String head(String origin, SigningKey signer) {
    String text = new Checkpoint(origin, TreeState.EMPTY).text();
    return new String(Note.sign(text, "rekor.example", signer).bytes().toArray(), UTF_8);
  }
}
