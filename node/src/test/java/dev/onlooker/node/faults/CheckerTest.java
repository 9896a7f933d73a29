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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** {@link FaultsIT} shows that the first two rules can fail. These are the others. */
class CheckerTest {
  private final Checker checker = new Checker();
  private final PolledLog log = new PolledLog("log", checker);
  private final PushingLog pushing = new PushingLog("pushing", false, checker);
  private final Twig common = Twig.EMPTY.growTo(100, "entry");
  private final Map<String, SigningKey> keys = new HashMap<>();

  private String head(String viewer) {
    return new String(log.served.answer(viewer, "checkpoint").orElseThrow(), UTF_8);
  }

  private void cosign(String witness, String... notes) {
    SigningKey key = keys.computeIfAbsent(witness, name -> SigningKey.generate());
    checker.knowWitness(NoteKey.forWitness(witness, key.publicKey()).toString());
    for (String note : notes) {
      checker.received(
          note
              + Cosignatures.sign(
                  note.substring(0, note.indexOf("\n\n") + 1), witness, key, Instant.now()));
    }
  }

  private static ObjectNode evidence(
      int format, String smaller, String larger, long after, long by) {
    ObjectNode evidence = Json.object().put("format", "onlooker-evidence/" + format);
    evidence.putObject("parted").put("after", after).put("by", by);
    Stream.of(smaller, larger)
        .forEach(
            head ->
                evidence.withArray("heads").addObject().put("signed", Bytes.utf8(head).base64()));
    return evidence;
  }

  private void accuse(String witness, String smaller, String larger) {
    accuse(witness, "log", evidence(1, smaller, larger, 0, Checker.Tip.of(smaller).size()));
  }

  private void accuse(String witness, String origin, ObjectNode evidence) {
    checker.alerted(
        witness, Json.object().put("kind", "split-view").put("origin", origin), evidence);
  }

  private String pushed(String branch, long size) {
    return pushing.sign(common.growTo(size, branch));
  }

  /** Sound evidence that branch b, at size 105, and branch a, at 110, differ at 104. */
  private ObjectNode unevenEvidence() {
    ObjectNode evidence =
        evidence(2, pushed("b", 105), pushed("a", 110), 100, 104).put("size", 104);
    List<Twig> trees = List.of(common.growTo(105, "b"), common.growTo(110, "a"));
    for (int i = 0; i < trees.size(); i++) {
      var head = (ObjectNode) evidence.path("heads").path(i);
      head.put("prefixRoot", trees.get(i).at(104).root());
      trees.get(i).proofFrom(104).forEach(head.putArray("proof")::add);
    }
    return evidence;
  }

  @Test
  void noticesARecoveryThatDoesNotEndAndOneThatHadNoCause() {
    ObjectNode alert = Json.object().put("id", "1").put("kind", "recovering").put("state", "fired");
    checker.wentBack("a");
    checker.alerted("a", alert, null);
    assertThat(checker.breaches())
        .extracting(Checker.Breach::rule)
        .containsExactly(Checker.Rule.EVERY_RECOVERY_ENDS);

    checker.alerted("a", alert.put("state", "resolved"), null);
    checker.alerted("b", alert, null);

    assertThat(checker.breaches())
        .extracting(Checker.Breach::rule)
        .containsExactly(Checker.Rule.NO_ANSWERED_HEAD_IS_LOST);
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
    log.fork("b", -3);
    cosign("a", head("a"));
    cosign("b", head("b"));
    accuse("a", head("a"), head("b"));
    assertThat(checker.breaches())
        .containsExactly(
            new Checker.Breach(Checker.Rule.EVERY_PROVABLE_FORK_IS_REPORTED, "b is silent on log"));
    accuse("b", head("a"), head("b"));
    assertThat(checker.breaches()).isEmpty();
  }

  @Test
  void demandsAReportOfUnequalSizesOnceTheProofsMustOverlap() {
    cosign("a", pushed("a", 100), pushed("a", 110), pushed("a", 120));
    cosign("b", pushed("b", 100), pushed("b", 115));
    assertThat(checker.breaches()).isEmpty();
    cosign("b", pushed("b", 125));
    assertThat(checker.breaches())
        .extracting(Checker.Breach::what)
        .containsExactlyInAnyOrder("a is silent on pushing", "b is silent on pushing");
  }

  @Test
  void noticesEachFlawInEvidenceOfTheSecondFormat() {
    accuse("a", "pushing", unevenEvidence());
    assertThat(checker.breaches()).isEmpty();

    String unsigned = pushed("b", 105).replace("pushing\n", "pulling\n");
    List<Consumer<ObjectNode>> flaws =
        List.of(
            file -> file.put("size", 103),
            file -> file.put("format", "onlooker-evidence/1"),
            file -> file.withObject("/heads/0").put("signed", Bytes.utf8(unsigned).base64()),
            file -> file.withObject("/heads/0").put("prefixRoot", common.root()),
            file -> file.withArray("/heads/1/proof").set(0, common.root()),
            file -> file.withArray("/heads/1/proof").remove(0),
            file -> file.withObject("/parted").put("after", 101),
            file -> file.withObject("/parted").put("after", 96).put("by", 100));
    for (Consumer<ObjectNode> flaw : flaws) {
      ObjectNode evidence = unevenEvidence();
      flaw.accept(evidence);
      accuse("a", "pushing", evidence);
    }
    assertThat(checker.breaches())
        .extracting(Checker.Breach::rule)
        .hasSameSizeAs(flaws)
        .containsOnly(Checker.Rule.EVIDENCE_PROVES_WHAT_IT_SAYS);
  }
}
