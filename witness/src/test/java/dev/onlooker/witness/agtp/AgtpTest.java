package dev.onlooker.witness.agtp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

class AgtpTest {
  private static final SignedTreeHead HEAD =
      new SignedTreeHead(
          new TreeState(70_000, Hash.sha256("root".getBytes(UTF_8))),
          Instant.ofEpochMilli(1790000000123L));

  private final SigningKey key = SigningKey.generate();
  private final List<PublicKey> keys = List.of(key.publicKey());

  @ParameterizedTest
  @CsvFileSource(resources = "/agtp-heads.csv")
  void verifiesHeadsMadeByOtherLibraries(String form, String spki, String base64) throws Exception {
    List<PublicKey> trusted = List.of(NoteKey.parse(spki).publicKey());
    byte[] head = Base64.getDecoder().decode(base64);

    assertThat(SignedTreeHead.verify(head, trusted)).as(form).isEqualTo(HEAD);
    assertThatThrownBy(() -> SignedTreeHead.verify(head, keys))
        .isInstanceOf(BadSignatureException.class);
    for (int i = 0; i < head.length; i++) {
      byte[] altered = head.clone();
      altered[i] ^= 0x10;
      try {
        // Only the unprotected header of a COSE message can change without consequence.
        assertThat(SignedTreeHead.verify(altered, trusted)).isEqualTo(HEAD);
        assertThat(form).contains("COSE");
      } catch (MalformedException | BadSignatureException expected) {
        // Either refusal is right.
      }
    }
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/agtp-countersigned.csv")
  void countersignsToTheSameBytesAsPycose(String head, String expected) throws Exception {
    byte[] seed = new byte[32];
    IntStream.range(0, 32).forEach(i -> seed[i] = (byte) i);
    SigningKey witness = SigningKey.fromSeed(seed);
    Bytes sth = Bytes.fromBase64(head, "head");
    var time = Instant.ofEpochSecond(1790000001);

    Bytes made =
        CountersignedHead.encode(
            sth,
            List.of(
                CountersignedHead.countersign(
                    sth, "agents.example/log", "witness.example/w1", witness, time)));

    assertThat(made.base64()).isEqualTo(expected);
    CountersignedHead parsed = CountersignedHead.parse(made.toArray());
    assertThat(parsed.verify(NoteKey.forWitness("witness.example/w1", witness.publicKey())))
        .extracting("origin", "time")
        .containsExactly("agents.example/log", time);
    assertThatThrownBy(
            () -> parsed.verify(NoteKey.forWitness("witness.example/w1", key.publicKey())))
        .isInstanceOf(BadSignatureException.class);
  }

  @Test
  void aCountersignatureDoesNotCarryOverToAnotherHead() throws Exception {
    Bytes countersignature =
        CountersignedHead.countersign(HEAD.sign(key), "log", "w", key, Instant.EPOCH);
    Bytes other = new SignedTreeHead(TreeState.EMPTY, Instant.EPOCH).sign(key);
    var moved =
        CountersignedHead.parse(
            CountersignedHead.encode(other, List.of(countersignature)).toArray());

    assertThatThrownBy(() -> moved.verify(NoteKey.forWitness("w", key.publicKey())))
        .isInstanceOf(BadSignatureException.class);
  }

  @Test
  void anOperatorsCountersignatureOnAnotherLogIsNotItsOwnHead() {
    Bytes theirs = HEAD.sign(SigningKey.generate());
    byte[] ours =
        CountersignedHead.countersign(theirs, "other", "us", key, Instant.EPOCH).toArray();

    assertThatThrownBy(() -> SignedTreeHead.verify(ours, keys))
        .hasMessageContaining("countersignature");
  }

  @Test
  void refusesAFieldThatTheLogDidNotSign() throws Exception {
    var fields =
        new HashMap<Object, Object>((Map<?, ?>) Cbor.decode(HEAD.sign(key).toArray(), "head"));
    fields.put("note", "the witness vouches for this");

    assertThatThrownBy(() -> SignedTreeHead.verify(Cbor.encode(fields), keys))
        .hasMessageContaining("\"note\"");
  }

  @Test
  void readsEveryFormOfProof() throws Exception {
    List<Hash> proof = List.of(Hash.EMPTY_TREE, HEAD.state().root());
    List<Bytes> path = AgtpProofs.byteStrings(proof);

    assertThat(AgtpProofs.decode(Cbor.encode(path))).isEqualTo(proof);
    for (String name :
        List.of(
            "consistency-path", "consistency_path", "audit-path", "audit_path", "inclusion_path")) {
      assertThat(AgtpProofs.decode(Cbor.encode(Map.of(name, path, "tree-size", 9L))))
          .isEqualTo(proof);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "'', is empty",
    "a0a0, more bytes follow",
    "a2616101616102, twice",
    "a263612d620163615f6202, twice",
    "5b7fffffffffffffff, not valid CBOR",
    "9a7fffffff, not valid CBOR",
    "a169747265652d73697a651b8000000000000000, 2^63 - 1",
    "a169747265652d73697a6520, negative"
  })
  void namesWhatIsWrongWithBadCbor(String hex, String cause) {
    assertThatThrownBy(() -> SignedTreeHead.verify(HexFormat.of().parseHex(hex), keys))
        .isInstanceOf(MalformedException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void namesTheNestingLimit() {
    assertThatThrownBy(() -> AgtpProofs.decode(HexFormat.of().parseHex("81".repeat(101) + "00")))
        .hasMessageContaining("limit of 100");
  }

  @Property(tries = 3000, seed = "3")
  void arbitraryBytesAreRefusedCleanly(@ForAll byte[] bytes) {
    assertThatThrownBy(() -> SignedTreeHead.verify(bytes, keys))
        .isInstanceOf(MalformedException.class);
  }
}
