package dev.onlooker.monitor.trail.follow;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.witness.store.DataFolder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A file that its writer changes in the middle of a scan. */
class ScanTest {
  private static final Path SAMPLE =
      Path.of(
          System.getProperty("onlooker.root"), "monitor/src/test/resources/trails/aat/plain.jsonl");
  private static final TrailSpec SPEC =
      new TrailSpec(
          TrailType.AAT, SAMPLE.toUri(), Optional.empty(), Keyring.EMPTY, Rules.DEFAULT_UNPACKED);

  @TempDir Path temp;
  @AutoClose DataFolder data;
  private TrailStore store;
  private final AtomicReference<String> content = new AtomicReference<>();
  private long attested;

  @BeforeEach
  void create() {
    data = DataFolder.create(temp.resolve("data"));
    store = new TrailStore(data.database());
  }

  /** The file holds {@code before} when the scan is set up, and {@code after} when it runs. */
  private Scan.Result scan(String before, String after) throws IOException {
    var file =
        new Input(
            "audit.jsonl",
            () -> new ByteArrayInputStream(content.get().getBytes(UTF_8)),
            Optional.empty());
    content.set(before);
    var scan =
        new Scan(SPEC, store, "agent", attested, new Place.Copy(List.of(file), true, () -> true));
    content.set(after);
    Scan.Result result = scan.run(attested);
    if (result instanceof Scan.Whole whole) {
      attested = whole.size();
    }
    return result;
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 40})
  void aNewFileWhoseFirstRecordArrivesMidScanIsNeverAccused(int written) throws IOException {
    List<String> lines = Files.readAllLines(SAMPLE);
    String rotatedAway = String.join("\n", lines.subList(0, 3)) + "\n";
    String sequel = String.join("\n", lines.subList(3, 5)) + "\n";
    assertThat(scan(rotatedAway, rotatedAway)).isInstanceOf(Scan.Whole.class);

    assertThat(scan(sequel.substring(0, written), sequel)).isNotInstanceOf(Scan.Flawed.class);

    assertThat(scan(sequel, sequel)).isInstanceOf(Scan.Whole.class);
    assertThat(attested).isEqualTo(5);
  }
}
