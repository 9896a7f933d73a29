package dev.onlooker.monitor.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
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
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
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
  private final URI url = NET.serve(request -> Loopback.reply(request, 200, answer));
  private final LogSource source =
      SourceType.REKOR_V1.open(
          new Log(OURS, HeadFormat.CHECKPOINT, List.of(NoteKey.unnamed(key.publicKey()))),
          url,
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

  /** The answer is that of rekor-server v1.5.4, restarted with its first tree as inactive. */
  @Test
  void readsBothShardsOfARealServer() throws Exception {
    answer = recorded("shards.json");
    JsonNode info = Json.parse(answer);
    var log =
        new Log(
            "rekor.example - " + info.at("/inactiveShards/0/treeID").asText(),
            HeadFormat.CHECKPOINT,
            List.of(NoteKey.parse(recorded("ed25519.pem"))));
    LogSource inactive = SourceType.REKOR_V1.open(log, url, NET.fetcher);

    assertThat(NET.call(inactive::head).size()).isEqualTo(6);
    assertThat(inactive.successor()).contains("rekor.example - " + info.path("treeID").asText());
  }

  @Test
  void aShardUnderAnotherKeyIsOnlyAClaim() {
    poll(head(NEXT, SigningKey.generate()), head(OURS, key));

    assertThat(source.successor()).isEmpty();
    assertThat(source.unverifiedSuccessor()).contains(NEXT);
  }

  @Test
  void shardsMayShareAnRsaKey() throws Exception {
    NoteKey rsa = NoteKey.parse(recorded("rsa.pem"));

    assertThat(SourceType.REKOR_V1.adapt(rsa, OURS).signsOrigin()).isTrue();
    assertThat(SourceType.RFC6962.adapt(rsa, "ct.example").signsOrigin()).isFalse();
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

  private String recorded(String name) throws Exception {
    return Files.readString(Path.of(getClass().getResource("/rekor/" + name).toURI()));
  }

  private static String head(String origin, SigningKey signer) {
    String text = new Checkpoint(origin, TreeState.EMPTY).text();
    return new String(Note.sign(text, "rekor.example", signer).bytes().toArray(), UTF_8);
  }
}
