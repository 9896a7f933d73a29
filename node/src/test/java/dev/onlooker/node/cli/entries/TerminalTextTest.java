package dev.onlooker.node.cli.entries;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.cli.terminal.StandardOutput;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class TerminalTextTest {
  private static final String HOSTILE = "a\nb\u001b[2J\u009b\u202e\udb40\udc01ü";

  private static ObjectNode match() {
    ObjectNode match =
        Json.object().put("index", 7).put("item", ".example").put("matched", HOSTILE);
    match.put("issuer", HOSTILE).put("subject", HOSTILE).putArray("names").add(HOSTILE);
    return match;
  }

  @Test
  void aCertificatesTextCannotStartALineOrDriveTheTerminal() {
    assertThat(MatchText.full(match()))
        .hasSize(4)
        .allSatisfy(line -> assertThat(line).matches("[ -~ü]+").contains("a\\u000ab\\u001b[2J"));
  }

  @Test
  void jsonIsHarmlessOnATerminalAndStillSaysTheSame() throws Exception {
    String line = MatchText.escaped(match().toString());

    assertThat(line).matches("[ -~ü]+");
    assertThat(Json.parse(line)).isEqualTo(match());
  }

  @Test
  void theBarShowsTheRecentRateAndFitsALogOfBillionsInEightyColumns() {
    var progress = new ScanProgress(1_000_000_000, 3_000_000_000L, 0);
    assertThat(progress.line(1_000_000_000, seconds(1))).endsWith("waiting for the log");
    progress.line(2_000_000_000, seconds(100));

    assertThat(progress.line(2_001_000_000, seconds(110)))
        .isEqualTo("[########........] 50%  2001000000 of 3000000000  100000/s  2h 46m left")
        .hasSizeLessThan(80);
  }

  private static long seconds(long count) {
    return TimeUnit.SECONDS.toNanos(count);
  }

  @Test
  void theCommandThatChecksAProofQuotesWhatAShellWouldRead() {
    assertThat(
            MatchFiles.in(Path.of("it's $HOME"), "log", 3)
                .verifyCommand(List.of("log+00+AA=="), List.of("w;x+00+AA==")))
        .contains("verify proof 'it'\\''s $HOME/")
        .endsWith("-3.entry' --key log+00+AA== --witness 'w;x+00+AA=='");
  }

  @Test
  void aFullDiskIsAFaultAndAClosedPipeIsNot() {
    assertThat(StandardOutput.fault(failing("No space left on device")))
        .contains("No space left on device");
    assertThat(StandardOutput.fault(failing("Broken pipe"))).isEmpty();
  }

  private static StandardOutput failing(String reason) {
    var out =
        new StandardOutput(
            new OutputStream() {
              @Override
              public void write(int next) throws IOException {
                throw new IOException(reason);
              }
            });
    out.println("a match");
    assertThat(out.checkError()).isTrue();
    return out;
  }
}
