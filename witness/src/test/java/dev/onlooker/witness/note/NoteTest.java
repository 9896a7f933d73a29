package dev.onlooker.witness.note;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.onlooker.witness.Vectors;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NoteTest {
  private final SigningKey key = SigningKey.generate();
  private final NoteKey vkey = NoteKey.forLog("log", key.publicKey());
  private final Note note = Note.sign(new Checkpoint("log", TreeState.EMPTY).text(), "log", key);

  @TestFactory
  Stream<DynamicTest> givesTheExpectedVerdictOnRealCheckpoints() throws Exception {
    return Vectors.tests(NoteTest::verdicts);
  }

  private static Stream<DynamicTest> verdicts() throws Exception {
    return Files.readAllLines(Vectors.path("checkpoints/expected.tsv")).stream()
        .skip(1)
        .map(line -> line.split("\t", -1))
        .map(
            row ->
                dynamicTest(
                    row[0],
                    () -> {
                      Note real = vector(row[0]);
                      Checkpoint.parse(real);
                      NoteKey named = NoteKey.parse(row[2]);
                      assertThat(named).hasToString(row[2]);
                      for (NoteKey trusted :
                          List.of(named, NoteKey.parse(named.publicKey().toString()))) {
                        if (row[1].equals("valid")) {
                          assertThat(real.verify(List.of(trusted)).signatures())
                              .containsExactly(real.signatures().get(0));
                        } else {
                          assertThatThrownBy(() -> real.verify(List.of(trusted)))
                              .isInstanceOf(BadSignatureException.class);
                        }
                      }
                    }));
  }

  @Test
  void refusesEveryMalformedVector() throws Exception {
    try (Stream<Path> files = Files.list(Vectors.path("checkpoints/malformed"))) {
      assertThat(files)
          .hasSize(7)
          .allSatisfy(
              file ->
                  assertThatThrownBy(() -> Checkpoint.parse(Note.parse(Files.readAllBytes(file))))
                      .isInstanceOf(MalformedException.class));
    }
  }

  @Test
  void verifiesTheCosignaturesOfRealWitnesses() throws Exception {
    List<String> witnesses = Files.readAllLines(Vectors.path("checkpoints/witnesses.txt"));
    assertThat(witnesses).hasSize(2);
    for (String line : witnesses) {
      NoteKey witness = NoteKey.parse(line);
      Note cosigned = vector("rekor-v2-cosigned.txt");
      assertThat(Cosignatures.verify(cosigned, witness).getEpochSecond()).isEqualTo(0x6a04cfb6L);
      assertThatThrownBy(
              () -> Cosignatures.verify(new Note(note.text(), cosigned.signatures()), witness))
          .hasMessageContaining("does not verify");
    }
  }

  @Test
  void aFailedLineOfATrustedKeySpoilsTheWholeNote() {
    SignatureLine good = note.signatures().get(0);
    var bad = new SignatureLine(good.name(), good.keyId(), Bytes.of(new byte[64]));

    assertThatThrownBy(() -> new Note(note.text(), List.of(good, bad)).verify(List.of(vkey)))
        .hasMessageContaining("does not verify");
  }

  @Test
  void takesAHundredSignatureLinesAndNoMore() throws Exception {
    IntFunction<byte[]> withLines =
        count ->
            new Note(note.text(), Collections.nCopies(count, note.signatures().get(0)))
                .bytes()
                .toArray();

    assertThat(Note.parse(withLines.apply(100)).verify(List.of(vkey))).isEqualTo(note);
    assertThatThrownBy(() -> Note.parse(withLines.apply(101))).hasMessageContaining("limit of 100");
  }

  @ParameterizedTest
  @ValueSource(strings = {"9223372036854775808", "01", "-1", "+1", "1 ", "\u0661"})
  void refusesSizesThatAreNotPlainOrTooLarge(String size) {
    assertThatThrownBy(
            () ->
                Checkpoint.parse(
                    Note.sign("log\n" + size + "\n" + Hash.EMPTY_TREE + "\n", "log", key)))
        .hasMessageContaining("the tree size");
  }

  @Test
  void readsAKeyInEveryForm() throws Exception {
    byte[] point = key.publicKey().material();
    for (String form :
        List.of(
            " " + vkey + "\r\n",
            HexFormat.of().withUpperCase().formatHex(point),
            Bytes.of(point).base64(),
            key.publicKey().toString(),
            "-----BEGIN PUBLIC KEY-----\r\n"
                + key.publicKey()
                + "\r\n-----END PUBLIC KEY-----\r\n")) {
      assertThat(note.verify(List.of(NoteKey.parse(form)))).isEqualTo(note);
    }
  }

  @Test
  void namesWhatIsWrongWithAKeyWithoutQuotingIt() {
    assertThatThrownBy(() -> NoteKey.parse("x" + vkey))
        .hasMessageContaining("does not fit its name");
    assertThatThrownBy(() -> NoteKey.parse("PRIVATE+KEY+log+12345678+secret"))
        .hasMessage("this is a private key; give the public one");
  }

  private static Note vector(String name) throws Exception {
    return Note.parse(Files.readAllBytes(Vectors.path("checkpoints/" + name)));
  }
}
