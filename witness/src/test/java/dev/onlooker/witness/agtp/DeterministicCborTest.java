package dev.onlooker.witness.agtp;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DeterministicCborTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "17",
        "1818",
        "190100",
        "1a00010000",
        "1b0000000100000000",
        "3818",
        "a30a002000616100",
        "f93c00",
        "fa47c35000",
        "fb3ff199999999999a",
        "fa33000000",
        "d28440a04040",
        "f6"
      })
  void takesTheShortestSortedForm(String hex) {
    assertThatCode(() -> DeterministicCbor.require(Bytes.fromHex(hex, "it"), "it"))
        .doesNotThrowAnyException();
  }

  @ParameterizedTest
  @CsvSource({
    "1817, longer",
    "1900ff, longer",
    "1a0000ffff, longer",
    "1b00000000ffffffff, longer",
    "580100, longer",
    "d81200, longer",
    "9f00ff, indefinite",
    "7f6161ff, indefinite",
    "a2616200616100, out of order",
    "a262616100616200, out of order",
    "81a220000a00, out of order",
    "fa3f800000, float",
    "fa33800000, float",
    "fb3ff0000000000000, float",
    "0000, more bytes",
    "5a7fffffff, CBOR"
  })
  void namesAnyOther(String hex, String why) {
    assertThatThrownBy(() -> DeterministicCbor.require(Bytes.fromHex(hex, "it"), "it"))
        .isInstanceOf(MalformedException.class)
        .hasMessageContaining(why);
  }
}
