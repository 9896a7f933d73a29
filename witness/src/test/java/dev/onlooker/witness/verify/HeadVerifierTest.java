package dev.onlooker.witness.verify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.agtp.SignedTreeHead;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.verify.HeadVerdict.Shortfall;
import dev.onlooker.witness.verify.HeadVerdict.WitnessStatus;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HeadVerifierTest {
  private static final Instant NOON = Instant.parse("2026-05-01T12:00:00Z");
  private static final SigningKey LOG = SigningKey.generate();
  private static final NoteKey LOG_KEY = NoteKey.forLog("log", LOG.publicKey());
  private static final Map<String, SigningKey> WITNESSES =
      Map.of("a", SigningKey.generate(), "b", SigningKey.generate());

  private final MemoryTree tree = new MemoryTree();

  @BeforeEach
  void grow() {
    IntStream.range(0, 5).forEach(i -> tree.append(leaf(i)));
  }

  private static Hash leaf(int index) {
    return Hash.leaf(new byte[] {(byte) index});
  }

  private static NoteKey key(String witness) {
    return NoteKey.forWitness(witness, WITNESSES.get(witness).publicKey());
  }

  private static TrustedKeys policy(String quorum) throws MalformedException {
    return TrustedKeys.of(
        Policy.parse(
            "log %s\nwitness first %s\nwitness second %s\ngroup both all first second\nquorum %s\n"
                .formatted(LOG_KEY, key("a"), key("b"), quorum)));
  }

  private static HeadVerifier requiring(NoteKey... witnesses) {
    return HeadVerifier.forLogs(TrustedKeys.of(List.of(LOG_KEY), List.of(witnesses)));
  }

  private String text(String origin) {
    return new Checkpoint(origin, tree.stateAt(5)).text();
  }

  private byte[] checkpoint(String... cosigners) {
    var lines = new ArrayList<>(Note.sign(text("log"), "log", LOG).signatures());
    for (String name : cosigners) {
      lines.add(Cosignatures.sign(text("log"), name, WITNESSES.get(name), NOON));
    }
    return new Note(text("log"), lines).bytes().toArray();
  }

  @Test
  void everyWitnessThatIsGivenMustHaveCosigned() throws Exception {
    HeadVerifier verifier = requiring(key("a"), key("b"));
    HeadVerdict whole = verifier.verify(checkpoint("a", "b"));
    assertThat(whole.isVerified()).isTrue();
    assertThat(whole.origin()).contains("log");
    assertThat(whole.head().state()).isEqualTo(tree.stateAt(5));

    HeadVerdict partial = verifier.verify(checkpoint("a"));
    assertThat(partial.isVerified()).isFalse();
    assertThat(partial.shortfall()).contains(new Shortfall.MissingWitness(key("b")));
  }

  @Test
  void aPolicyNeedsItsQuorumAndNamesItsWitnesses() throws Exception {
    assertThat(HeadVerifier.forLogs(policy("first")).verify(checkpoint("a")).isVerified()).isTrue();
    HeadVerdict verdict = HeadVerifier.forLogs(policy("both")).verify(checkpoint("a"));
    assertThat(verdict.shortfall()).contains(new Shortfall.NoQuorum());
    assertThat(verdict.witnesses())
        .containsExactly(
            new WitnessStatus("first", key("a"), Optional.of(NOON), true),
            new WitnessStatus("second", key("b"), Optional.empty(), false));
  }

  @Test
  void aCosignatureThatIsTooOldIsShownButDoesNotCount() throws Exception {
    HeadVerdict verdict = HeadVerifier.forLogs(policy("first")).verify(checkpoint("a"));
    assertThat(verdict.since(NOON).isVerified()).isTrue();
    HeadVerdict stale = verdict.since(NOON.plusSeconds(1));
    assertThat(stale.shortfall()).contains(new Shortfall.NoQuorum());
    assertThat(stale.witnesses())
        .contains(new WitnessStatus("first", key("a"), Optional.of(NOON), false));
  }

  @Test
  void refusesAHeadThatTheLogDidNotSign() {
    byte[] forged = Note.sign(text("log"), "log", SigningKey.generate()).bytes().toArray();
    assertThatThrownBy(() -> requiring().verify(forged)).isInstanceOf(BadSignatureException.class);
    assertThatThrownBy(() -> requiring().verify(new byte[0]))
        .isInstanceOf(MalformedException.class);
  }

  @Test
  void aFalseLineUnderATrustedWitnesssNameSpoilsTheCheckpoint() throws Exception {
    var lines = new ArrayList<>(Note.parse(checkpoint()).signatures());
    lines.add(Cosignatures.sign(text("other"), "a", WITNESSES.get("a"), NOON));
    byte[] spoiled = new Note(text("log"), lines).bytes().toArray();
    assertThat(requiring().verify(spoiled).isVerified()).isTrue();
    assertThatThrownBy(() -> requiring(key("a")).verify(spoiled))
        .isInstanceOf(BadSignatureException.class);
  }

  @Test
  void namesALogThatThePolicyLacks() {
    byte[] other = Note.sign(text("other"), "log", LOG).bytes().toArray();
    assertThatThrownBy(() -> HeadVerifier.forLogs(policy("none")).verify(other))
        .isInstanceOfSatisfying(
            UnknownLogException.class, unknown -> assertThat(unknown.origin()).isEqualTo("other"));
  }

  @Test
  void anAgtpHeadHasAnOriginOnlyByATrustedWitnesssWord() throws Exception {
    Bytes head = new SignedTreeHead(tree.stateAt(5), NOON).sign(LOG);
    byte[] countersigned =
        CountersignedHead.encode(
                head,
                List.of(CountersignedHead.countersign(head, "log", "a", WITNESSES.get("a"), NOON)))
            .toArray();
    HeadVerdict witnessed = requiring(key("a")).verify(countersigned);
    assertThat(witnessed.isVerified()).isTrue();
    assertThat(witnessed.origin()).contains("log");
    assertThat(requiring().verify(countersigned).origin()).isEmpty();
    assertThat(requiring(key("a")).verify(head.toArray()).isVerified()).isFalse();
  }

  @Test
  void aTrailsHeadRestsOnItsWitnessesAlone() throws Exception {
    byte[] attested =
        new Note(
                text("agent"),
                List.of(Cosignatures.sign(text("agent"), "a", WITNESSES.get("a"), NOON)))
            .bytes()
            .toArray();
    assertThat(HeadVerifier.forTrails(policy("first")).verify(attested).isVerified()).isTrue();
    assertThat(HeadVerifier.forTrails(policy("both")).verify(attested).isVerified()).isFalse();
    assertThatThrownBy(
            () ->
                HeadVerifier.forTrails(TrustedKeys.of(List.of(), List.of(key("b"))))
                    .verify(attested))
        .isInstanceOf(BadSignatureException.class);
    assertThatThrownBy(() -> HeadVerifier.forTrails(TrustedKeys.of(List.of(LOG_KEY), List.of())))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void aProofHoldsForItsOwnEntryAndStillNeedsItsWitnesses() throws Exception {
    var proof =
        new TlogProof(Optional.empty(), 2, tree.inclusionProof(2, 5), Bytes.of(checkpoint("a")));
    assertThat(requiring(key("a")).verifyInclusion(proof, leaf(2)).isVerified()).isTrue();
    assertThat(requiring(key("b")).verifyInclusion(proof, leaf(2)).isVerified()).isFalse();
    assertThatThrownBy(() -> requiring(key("a")).verifyInclusion(proof, leaf(3)))
        .isInstanceOf(MalformedException.class)
        .hasMessageContaining("does not lead from this entry, at index 2");
  }
}
