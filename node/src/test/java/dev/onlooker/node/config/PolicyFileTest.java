package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.Policy;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PolicyFileTest {
  @TempDir Path temp;

  private Policy read(String text, Charset charset) throws IOException {
    NoteKey key = NoteKey.forWitness("w", SigningKey.generate().publicKey());
    return PolicyFile.read(
        Files.write(temp.resolve("policy"), text.formatted(key).getBytes(charset)));
  }

  @Test
  void takesAnyBytesAboveAsciiAndKeepsNamesApart() throws Exception {
    String policy = "# G\u00f6teborg \u0085\r\nwitness \u00e5 %s\r\nquorum \u00e5\r\n";

    for (Charset charset : new Charset[] {ISO_8859_1, UTF_8, UTF_16}) {
      assertThat(read(policy, charset).witnesses()).hasSize(1);
    }
    assertThatThrownBy(() -> read("witness \u00e5 %s\nquorum \u00e4\n", ISO_8859_1))
        .hasMessageContaining("policy:2: no witness or group");
  }

  @Test
  void namesWhatCannotBeSeen() {
    assertThatThrownBy(() -> read("witness w %s\n# not\rquorum none\n", UTF_8))
        .hasMessageContaining("policy:2: it holds a lone carriage return");
    assertThatThrownBy(() -> read("witness w\u00a0%s\nquorum w\n", UTF_8))
        .hasMessageContaining("the line has a no-break space");
  }
}
