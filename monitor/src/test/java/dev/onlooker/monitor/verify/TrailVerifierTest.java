package dev.onlooker.monitor.verify;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.Samples;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.monitor.verify.TrailVerdict.AgainstCheckpoint;
import dev.onlooker.monitor.verify.TrailVerdict.Fit;
import dev.onlooker.monitor.verify.TrailVerdict.Invalid;
import dev.onlooker.monitor.verify.TrailVerdict.WellFormed;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrailVerifierTest {
  private static final int HONEST = -1;

  @TempDir Path temp;
  private final SigningKey agent = SigningKey.generate();
  private final SigningKey witness = SigningKey.generate();
  private final NoteKey witnessKey = NoteKey.forWitness("w", witness.publicKey());

  private static TrailVerifier keyless() {
    return new TrailVerifier(Rules.of(Keyring.EMPTY));
  }

  private TrailVerifier withAgentsKey() {
    return new TrailVerifier(Rules.of(new Keyring(List.of(agent.publicKey()), List.of())));
  }

  /** A signed and chained trail in the format aat, in which one record may pay a thief. */
  private List<String> records(int count, int changed) throws MalformedException {
    var lines = new ArrayList<String>();
    String link = null;
    for (int i = 0; i < count; i++) {
      ObjectNode record =
          Json.object()
              .put("record_id", new UUID(0, i).toString())
              .put("timestamp", Instant.EPOCH.plusSeconds(i).toString())
              .put("agent_id", "urn:agent:payments.example")
              .put("agent_version", "1.0.0")
              .put("session_id", "s")
              .put("action_type", i == 0 ? "lifecycle" : "tool_call")
              .put("outcome", "success")
              .put("trust_level", "L2")
              .put("parent_record_id", i == 0 ? null : new UUID(0, i - 1).toString())
              .put("prev_hash", link);
      record
          .putObject("action_detail")
          .put("event", "session_start")
          .put("payee", i == changed ? "thief" : "shop");
      record.put("signature", Bytes.of(agent.sign(Json.canonical(record))).base64());
      link = Canonical.JCS.sha256(record).hex();
      lines.add(record.toString());
    }
    return lines;
  }

  private Input trail(int count, int changed) throws MalformedException {
    return Input.of(Samples.joined(records(count, changed)));
  }

  private static HeadVerifier requiring(NoteKey... witnesses) {
    return HeadVerifier.forTrails(TrustedKeys.of(List.of(), List.of(witnesses)));
  }

  /** The head of the honest trail's first records, as the witness attests it. */
  private byte[] attested(int size) throws Exception {
    var tree = new MemoryTree();
    for (String record : records(size, HONEST)) {
      tree.append(TrailVerifier.leafOf(record.getBytes(UTF_8)));
    }
    String text = new Checkpoint("agent", tree.stateAt(size)).text();
    return new Note(text, List.of(Cosignatures.sign(text, "w", witness, Instant.ofEpochSecond(1))))
        .bytes()
        .toArray();
  }

  private TrailVerifier extending(int size) throws Exception {
    return keyless().extending(requiring(witnessKey).verify(attested(size)));
  }

  private static Fit fitOf(TrailVerdict verdict) {
    return ((WellFormed) verdict).checkpoint().map(AgainstCheckpoint::fit).orElseThrow();
  }

  @Test
  void countsWhatItCheckedAndSaysWhatItCouldNot() throws Exception {
    var progress = new ArrayList<Long>();
    var signed = (WellFormed) withAgentsKey().onProgress(progress::add).verify(trail(3, HONEST));
    assertThat(signed.isVerified()).isTrue();
    assertThat(signed.format()).contains(TrailType.AAT);
    assertThat(signed.head().size()).isEqualTo(3);
    assertThat(signed.signatures()).isEqualTo(3);
    assertThat(progress).containsExactly(1L, 2L, 3L);
    assertThat(((WellFormed) keyless().verify(trail(3, HONEST))).caveats())
        .anyMatch(caveat -> caveat.contains("3 of its signatures went unchecked"));
  }

  @Test
  void namesTheFirstRecordThatBreaksARule() throws Exception {
    List<String> records = records(5, HONEST);
    records.remove(2);
    var invalid = (Invalid) keyless().verify(Input.of(Samples.joined(records)));
    assertThat(invalid.isVerified()).isFalse();
    assertThat(invalid.flaw().place().map(Broken.Place::line)).contains(3L);
    assertThat(invalid.flaw().isProof()).isFalse();
    assertThat(keyless().format(TrailType.AEGIS).verify(trail(3, HONEST)))
        .isInstanceOf(Invalid.class);
  }

  @Test
  void readsAFolderOfRotatedFilesAsOneTrail() throws Exception {
    assertThat(keyless().verify(temp)).isEqualTo(new TrailVerdict.Empty());
    List<String> records = records(5, HONEST);
    Files.write(temp.resolve("audit.jsonl.1"), records.subList(0, 2));
    Files.write(temp.resolve("audit.jsonl"), records.subList(2, 5));
    assertThat(extending(5).verify(temp).isVerified()).isTrue();
  }

  @Test
  void aCheckpointShowsACutTailAndARewrite() throws Exception {
    TrailVerifier verifier = extending(5).proving(1);
    assertThat(verifier.verify(trail(8, 6)).isVerified()).isTrue();
    assertThat(fitOf(verifier.verify(trail(4, HONEST)))).isEqualTo(Fit.CUT);
    assertThat(fitOf(verifier.verify(temp))).isEqualTo(Fit.CUT);
    var rewritten = (WellFormed) verifier.verify(trail(8, 3));
    assertThat(fitOf(rewritten)).isEqualTo(Fit.REWRITTEN);
    assertThat(rewritten.isVerified()).isFalse();
    assertThat(rewritten.proof()).isEmpty();
  }

  @Test
  void aCheckpointThatLacksAWitnessVerifiesNoTrail() throws Exception {
    NoteKey absent = NoteKey.forWitness("absent", SigningKey.generate().publicKey());
    TrailVerdict verdict =
        keyless()
            .extending(requiring(witnessKey, absent).verify(attested(5)))
            .verify(trail(5, HONEST));
    assertThat(fitOf(verdict)).isEqualTo(Fit.EXTENDS);
    assertThat(verdict.isVerified()).isFalse();
  }

  @Test
  void provesOneRecordToSomeoneWhoHasOnlyThatRecord() throws Exception {
    TlogProof proof =
        ((WellFormed) extending(5).proving(2).verify(trail(8, HONEST))).tlogProof().orElseThrow();
    String reformatted = Json.pretty(Json.parse(records(8, HONEST).get(2)));
    Hash leaf = TrailVerifier.leafOf(reformatted.getBytes(UTF_8));
    assertThat(requiring(witnessKey).verifyInclusion(proof, leaf).isVerified()).isTrue();
    assertThatThrownBy(() -> TrailVerifier.leafOf("{".getBytes(UTF_8)))
        .isInstanceOf(MalformedException.class);

    assertThat(((WellFormed) extending(5).proving(5).verify(trail(8, HONEST))).proof()).isEmpty();
    var unattested = (WellFormed) keyless().proving(5).verify(trail(8, HONEST));
    assertThat(unattested.proof().map(TrailVerdict.Proof::tree)).contains(unattested.head());
    assertThat(unattested.tlogProof()).isEmpty();
  }

  @Test
  void twoSignedCopiesThatConflictAreProofAndALongerCopyIsNot() throws Exception {
    Path old = Files.write(temp.resolve("old"), records(5, HONEST));
    Path rewritten = Files.write(temp.resolve("rewritten"), records(8, 3));
    assertThat(withAgentsKey().against(old).verify(trail(8, HONEST)).isVerified()).isTrue();
    Broken flaw = ((Invalid) withAgentsKey().against(old).verify(rewritten)).flaw();
    assertThat(flaw.isProof()).isTrue();
    assertThat(flaw.inFull()).contains("rewritten, line 4", "old, line 4");

    var unproven = (WellFormed) keyless().against(trail(5, HONEST)).verify(rewritten);
    assertThat(unproven.differsFrom()).hasValue(4);
    assertThat(unproven.isVerified()).isFalse();
  }

  @Test
  void oneRunLeavesNothingBehindForTheNext() throws Exception {
    TrailVerifier verifier = withAgentsKey();
    assertThat(verifier.verify(trail(5, HONEST)).isVerified()).isTrue();
    assertThat(verifier.verify(trail(5, 3)).isVerified()).isTrue();
  }

  @Test
  void saysWhichCopyCannotBeRead() {
    Path absent = temp.resolve("absent");
    assertThatThrownBy(() -> keyless().against(trail(1, HONEST)).verify(absent))
        .isInstanceOf(NoSuchFileException.class);
    assertThatThrownBy(() -> keyless().against(absent).verify(trail(1, HONEST)))
        .isInstanceOf(TrailVerifier.UnreadableCopyException.class)
        .hasCauseInstanceOf(NoSuchFileException.class);
  }
}
