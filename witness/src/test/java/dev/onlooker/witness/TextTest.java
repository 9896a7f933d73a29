package dev.onlooker.witness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
  @ParameterizedTest
  @ValueSource(strings = {"", "00", "01", "+1", "-1", "1 ", "x", "1\u0663"})
  void aSizeIsAPlainDecimal(String size) {
    assertThatThrownBy(() -> Text.size(size, "it")).hasMessageContaining("not a plain decimal");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ff", "c080", "eda080", "e280", "f4908080", "efbfbdff"})
  void refusesWhatALenientDecoderWouldReplace(String hex) {
    assertThatThrownBy(() -> Text.utf8(HexFormat.of().parseHex(hex), "it"))
        .hasMessage("it is not valid UTF-8");
  }

  @Test
  void keepsAReplacementCharacterThatWasReallyThere() throws MalformedException {
    assertThat(Text.utf8("a\uFFFD".getBytes(UTF_8), "it")).isEqualTo("a\uFFFD");
  }

  @Test
  void onlyALineFeedEndsALine() {
    assertThat(Text.lines("a\r\n\nb", 9)).containsExactly("a\r", "", "b");
    assertThat(Text.lines("a\nb\n", 9)).containsExactly("a", "b");
    assertThat(Text.lines("a\nb\nc\n", 2)).containsExactly("a", "b");
  }
}
