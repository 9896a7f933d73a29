package dev.onlooker.node.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KeepingTest {
  @TempDir Path temp;

  private long quota(String retention) throws IOException {
    String text = "name: w\nlisten: 127.0.0.1:7380\ndata: data\nretention: { " + retention + " }\n";
    return Config.read(Files.writeString(temp.resolve("onlooker.yaml"), text), Map.of())
        .keeping()
        .bytesPerLog();
  }

  @ParameterizedTest
  @CsvSource({
    "bytesPerLog: 500MB, 500000000",
    "bytesPerLog: 1.5 GiB, 1610612736",
    "bytesPerLog: 2Mi, 2097152",
    "bytesPerLog: 3000000, 3000000",
    "heads: 3d, 1073741824",
    "heads: Forever, 97979209875456"
  })
  void aLogsQuotaIsAsWrittenOrGrowsWithTheRetention(String retention, long bytes)
      throws IOException {
    assertThat(quota(retention)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource({"lots, is not a size", "-5MB, is not a size", "500, at least 2MiB"})
  void aQuotaThatCannotBeMeantIsRefused(String quota, String cause) {
    assertThatThrownBy(() -> quota("bytesPerLog: " + quota)).hasMessageContaining(cause);
  }
}
