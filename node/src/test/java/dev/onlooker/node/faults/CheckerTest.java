package dev.onlooker.node.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** {@link FaultsIT} shows that the first two rules can fail. These are the other two. */
class CheckerTest {
  private final Checker checker = new Checker();
  private final PolledLog log = new PolledLog("log", checker);

  private String head(String viewer) {
    return new String(log.served.answer(viewer, "checkpoint").orElseThrow(), UTF_8);
  }

  private void cosign(String witness) {
    SigningKey key = SigningKey.generate();
    checker.knowWitness(NoteKey.forWitness(witness, key.publicKey()).toString());
    String note = head(witness);
    checker.received(
        note
            + Cosignatures.sign(
                note.substring(0, note.indexOf("\n\n") + 1), witness, key, Instant.now()));
  }

  private void accuse(String witness, String smaller, String larger) {
    ObjectNode evidence = Json.object();
    Stream.of(smaller, larger)
        .forEach(
            head ->
                evidence.withArray("heads").addObject().put("signed", Bytes.utf8(head).base64()));
    checker.alerted(
        witness, Json.object().put("kind", "split-view").put("origin", "log"), evidence);
  }

  @Test
  void noticesEvidenceWhoseHeadsAreConsistent() {
    String earlier = head("a");
    log.served.grow(2);
    accuse("a", earlier, head("a"));
    assertThat(checker.breaches())
        .extracting(Checker.Breach::rule)
        .containsExactly(Checker.Rule.NO_HONEST_LOG_IS_ACCUSED);
  }

  @Test
  void noticesANodeThatIsSilentOnAFork() {
    log.fork("b", 1);
    cosign("a");
    cosign("b");
    accuse("a", head("a"), head("b"));
    assertThat(checker.breaches())
        .containsExactly(
            new Checker.Breach(Checker.Rule.EVERY_PROVABLE_FORK_IS_REPORTED, "b is silent on log"));
    accuse("b", head("a"), head("b"));
    assertThat(checker.breaches()).isEmpty();
  }
}
