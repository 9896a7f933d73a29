package dev.onlooker.witness.note;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.verify.TrustedKeys;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Checkpoints that the two real servers signed, with each kind of key that they load. */
class RekorKeysTest {
  static Stream<Arguments> recorded() {
    return Stream.of("ed25519", "p-256", "p-384", "p-521", "rsa")
        .flatMap(kind -> Stream.of(Arguments.of("v1", kind), Arguments.of("v2", kind)));
  }

  @ParameterizedTest
  @MethodSource("recorded")
  void verifiesWhatTheServerSignedAndNothingElse(String server, String kind) throws Exception {
    Note note = note(server, kind);
    List<NoteKey> keys = List.of(key(kind));

    Head head = open(note, keys);
    assertThat(head.signed()).isEqualTo(note.bytes());
    assertThat(head.signers()).isEqualTo(keys);
    assertThat(head.time()).isEmpty();

    var other = new Checkpoint(head.origin(), new TreeState(7, head.state().root()));
    assertThatThrownBy(() -> open(new Note(other.text(), note.signatures()), keys))
        .isInstanceOf(BadSignatureException.class);
  }

  @ParameterizedTest
  @MethodSource("recorded")
  void offlineTheSignatureIsKnownToNameItsLog(String server, String kind) throws Exception {
    Note note = note(server, kind);
    var trusted = TrustedKeys.of(List.of(key(kind)), List.of());

    assertThat(open(note, trusted.keysOf(Checkpoint.parse(note).origin())).namesItsLog()).isTrue();
  }

  @Test
  void anEd25519VkeyAnswersForRekorV1UnderItsOwnNameOnly() throws Exception {
    Note note = note("v1", "ed25519");
    var named = NoteKey.forLog("rekor.example", key("ed25519").publicKey());
    var another = NoteKey.forLog("other.example", named.publicKey());

    assertThat(open(note, List.of(named)).signers()).containsExactly(named);
    assertThatThrownBy(() -> open(note, List.of(another)))
        .isInstanceOf(BadSignatureException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"log", "log - x", "log - 1x", "logs - 1", "other - 1"})
  void anotherLogsSignatureCannotBeRelabelledAsRekorV1s(String origin) {
    SigningKey key = SigningKey.generate();
    Note note = Note.sign(new Checkpoint(origin, TreeState.EMPTY).text(), "log", key);
    int id = ByteBuffer.wrap(Hash.sha256(key.publicKey().spki()).toArray()).getInt();
    var relabelled = new SignatureLine("log", id, note.signatures().get(0).signature());

    assertThatThrownBy(
            () ->
                open(
                    new Note(note.text(), List.of(relabelled)),
                    List.of(NoteKey.unnamed(key.publicKey()))))
        .isInstanceOf(BadSignatureException.class);
  }

  @Test
  void aCtLogsRsaKeyTakesNoPlainSignature() throws Exception {
    Note note = note("v2", "rsa");
    List<NoteKey> keys = List.of(key("rsa").forCt("rekor.example"));

    assertThatThrownBy(() -> open(note, keys)).isInstanceOf(BadSignatureException.class);
  }

  private static Head open(Note note, List<NoteKey> keys) throws Exception {
    return new Log(Checkpoint.parse(note).origin(), HeadFormat.CHECKPOINT, keys).open(note);
  }

  private static Note note(String server, String kind) throws Exception {
    return Note.parse(read(server + "-" + kind + ".txt"));
  }

  private static NoteKey key(String kind) throws Exception {
    return NoteKey.parse(new String(read(kind + ".pem"), UTF_8));
  }

  private static byte[] read(String name) throws IOException {
    try (InputStream file = RekorKeysTest.class.getResourceAsStream("/rekor/" + name)) {
      return file.readAllBytes();
    }
  }
}
