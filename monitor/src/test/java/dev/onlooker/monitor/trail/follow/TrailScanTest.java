package dev.onlooker.monitor.trail.follow;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.Samples;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.witness.store.DataFolder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A file that its writer changes in the middle of a scan. */
class TrailScanTest {
  private static final TrailSpec SPEC =
      new TrailSpec(
          TrailType.AAT,
          Samples.FOLDER.toUri(),
          Optional.empty(),
          Keyring.EMPTY,
          Rules.DEFAULT_UNPACKED);

  @TempDir Path temp;
  @AutoClose DataFolder data;
  private TrailStore store;
  private byte[] content;
  private long attested;

  @BeforeEach
  void create() {
    data = DataFolder.create(temp.resolve("data"));
    store = new TrailStore(data.database());
  }

  /** The file holds {@code before} when the scan is set up, and {@code after} when it runs. */
  private TrailScan.Result scan(byte[] before, byte[] after) throws IOException {
    var file = new Input("audit.jsonl", () -> new ByteArrayInputStream(content), Optional.empty());
    content = before;
    var scan =
        new TrailScan(
            SPEC, store, "agent", attested, new Place.Copy(List.of(file), true, () -> true));
    content = after;
    TrailScan.Result result = scan.run(attested);
    if (result instanceof TrailScan.Whole whole) {
      attested = whole.size();
    }
    return result;
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 40})
  void aNewFileWhoseFirstRecordArrivesMidScanIsNeverAccused(int written) throws IOException {
    List<String> lines = Samples.lines("aat/plain.jsonl");
    byte[] rotatedAway = Samples.joined(lines.subList(0, 3));
    byte[] sequel = Samples.joined(lines.subList(3, 5));
    assertThat(scan(rotatedAway, rotatedAway)).isInstanceOf(TrailScan.Whole.class);

    assertThat(scan(Arrays.copyOf(sequel, written), sequel))
        .isNotInstanceOf(TrailScan.Flawed.class);

    assertThat(scan(sequel, sequel)).isInstanceOf(TrailScan.Whole.class);
    assertThat(attested).isEqualTo(5);
  }
}
