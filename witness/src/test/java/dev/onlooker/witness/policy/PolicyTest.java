package dev.onlooker.witness.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.Attested;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.Vectors;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PolicyTest {
  private static final SigningKey LOG = SigningKey.generate();
  private static final Map<String, SigningKey> KEYS =
      Stream.of("a", "b", "c", "d", "e")
          .collect(Collectors.toMap(name -> name, name -> SigningKey.generate()));
  private static final String WITNESSES =
      Stream.of("a", "b", "c", "d", "e")
          .map(
              name ->
                  "witness "
                      + name
                      + "\t"
                      + NoteKey.forWitness(name, KEYS.get(name).publicKey())
                      + "\n")
          .collect(Collectors.joining());

  /** Each letter cosigns a second later than the one before. */
  private static Attested cosignedBy(String names, Policy policy) throws Exception {
    Note note = Note.sign(new Checkpoint("log", TreeState.EMPTY).text(), "log", LOG);
    var lines = new ArrayList<>(note.signatures());
    for (int i = 0; i < names.length(); i++) {
      String name = names.substring(i, i + 1);
      lines.add(Cosignatures.sign(note.text(), name, KEYS.get(name), Instant.ofEpochSecond(i + 1)));
    }
    var log = new Log("log", HeadFormat.CHECKPOINT, List.of(NoteKey.unnamed(LOG.publicKey())));
    return Attested.open(log, new Note(note.text(), lines).bytes().toArray(), policy.witnessKeys());
  }

  @ParameterizedTest
  @CsvSource({"abd, 1", "dabc, 1", "abcde, 2", "ab, ", "ade, ", "aad, ", "'', "})
  void nestedGroupsAreMetAsOfTheirOldestNeededCosignature(String signers, Long since)
      throws Exception {
    Policy policy =
        Policy.parse(
            WITNESSES
                + " group x 2 a b c \n"
                + "# a comment\n\n"
                + "group y any d e\n"
                + "group both all x y\n"
                + "quorum both\n");

    assertThat(policy.isMetBy(cosignedBy(signers, policy))).isEqualTo(since != null);
    assertThat(policy.metSince(cosignedBy(signers, policy)))
        .isEqualTo(Optional.ofNullable(since).map(Instant::ofEpochSecond));
  }

  @Test
  void aHexKeyCosignsUnderWhateverNameItsLineHas() throws Exception {
    Policy policy =
        Policy.parse(
            "witness local-name "
                + HexFormat.of().formatHex(KEYS.get("a").publicKey().material())
                + "\nquorum local-name");

    assertThat(policy.isMetBy(cosignedBy("a", policy))).isTrue();
    assertThat(policy.isMetBy(cosignedBy("b", policy))).isFalse();
    assertThat(Policy.parse("quorum none").isMetBy(cosignedBy("", policy))).isTrue();
  }

  @Test
  void aNameMayStartWithAHashAndAnyOtherSuchWordStartsAComment() throws Exception {
    String named = WITNESSES.replace("witness a", "witness #1");
    Policy policy = Policy.parse(named + "group #g all b #1 # both\nquorum #g #comment\n");

    assertThat(policy.isMetBy(cosignedBy("ab", policy))).isTrue();
    assertThat(policy.isMetBy(cosignedBy("b", policy))).isFalse();
    assertThatThrownBy(() -> Policy.parse(named + "group g all b #l\nquorum g"))
        .hasMessageContaining("is named \"#l\"");
    assertThat(Policy.parse(WITNESSES + "group g any a #b\r\nquorum g\r\n").witnesses()).hasSize(5);
  }

  @Test
  void aWitnesssPlainKeyStandsForItsCosigningKey() throws Exception {
    String plain = "witness w " + NoteKey.forLog("a", KEYS.get("a").publicKey()) + "\nquorum w\n";
    Policy policy = Policy.parse(plain);

    assertThat(policy.isMetBy(cosignedBy("a", policy))).isTrue();
    assertThatThrownBy(() -> Policy.parse(WITNESSES + plain))
        .hasMessageContaining("already a witness's");
  }

  @Test
  void refusesControlCharactersEvenInAComment() {
    assertThatThrownBy(() -> Policy.parse(WITNESSES + "# was\rquorum none\n"))
        .hasMessageStartingWith("line 6: it holds a lone carriage return");
    assertThatThrownBy(() -> Policy.parse("quorum none # \033[1A\n"))
        .hasMessageStartingWith("line 1: it holds the control character U+001B");
  }

  @Test
  void readsSigsumsOwnPolicy() throws Exception {
    Policy policy = Policy.parse(Files.readString(Vectors.path("lists/sigsum-generic.policy")));

    assertThat(policy.witnesses()).hasSize(3);
    assertThat(Files.readString(Vectors.path("lists/omniwitness-logs.yaml")))
        .contains("Origin: " + policy.logs().get(0).origin());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          group g 3 a b                   | line 6: the threshold must be from 1 to 2
          group g 0 a                     | line 6: the threshold
          group g any a a                 | line 6: "a" is already in a group
          group g any a~group h any a     | line 7: "a" is already in a group
          group g any g                   | line 6: no witness or group above
          group g any none                | line 6: no witness or group above
          group a any b                   | line 6: the name "a" is taken
          witness f AGAIN                 | line 6: that key is already a witness's
          quorum a~quorum b               | line 7: a policy has one quorum line only
          quorum                          | line 6: expected "quorum NAME"
          witnes f                        | line 6: expected log, witness
          ''                              | it has no quorum line
          """)
  void saysWhatIsWrongAndWhere(String lines, String message) {
    String again = NoteKey.forWitness("renamed", KEYS.get("a").publicKey()).toString();

    assertThatThrownBy(
            () -> Policy.parse(WITNESSES + lines.replace("~", "\n").replace("AGAIN", again)))
        .hasMessageStartingWith(message);
  }
}
