package dev.onlooker.monitor.trail.follow;

import static dev.onlooker.monitor.trail.follow.AgentTrail.HONEST;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.alert.Alert.Kind;
import dev.onlooker.monitor.alert.Finding;
import dev.onlooker.monitor.trail.format.TrailType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Following a trail in files. */
class LocalTrailsTest {
  private static final Duration MOMENT = Duration.ofSeconds(1);

  @TempDir Path temp;
  @AutoClose TrailWitness witness;
  private Path file;

  @BeforeEach
  void create() throws IOException {
    file = Files.createDirectory(temp.resolve("logs")).resolve("audit.jsonl");
  }

  private void follow(Store store, Path path) throws Exception {
    witness = new TrailWitness(store, temp.resolve("data"));
    witness.follow(TrailType.AAT, path.toUri());
  }

  private void restart() {
    witness.follow(TrailType.AAT, file.toUri());
  }

  private void append(String text) throws IOException {
    Files.writeString(file, text, CREATE, APPEND);
  }

  @ParameterizedTest
  @EnumSource
  void attestsEachWholeRecordAndCatchesARewriteMadeWhileItWasDown(Store store) throws Exception {
    append(HONEST.first(300));
    follow(store, file);
    assertThat(witness.poll()).isEqualTo(300);
    String more = HONEST.lines(300, 700);
    append(more.substring(0, more.length() - 50));
    assertThat(witness.poll()).isEqualTo(699);
    append(more.substring(more.length() - 50));
    assertThat(witness.poll()).isEqualTo(700);

    Files.writeString(file, new AgentTrail("s", 260).first(701));
    restart();
    Finding found = witness.findingAfter(MOMENT);
    assertThat(found.kind()).isEqualTo(Kind.TRAIL_REWRITTEN);
    assertThat(found.summary()).contains("record 261 is not", "attested, not proven");
    assertThat(witness.attested().size()).isEqualTo(700);

    Files.writeString(file, HONEST.first(702));
    assertThat(witness.poll()).isEqualTo(702);
    try (Stream<Path> stored = Files.list(temp.resolve("data"))) {
      assertThat(stored.filter(Files::isRegularFile))
          .isNotEmpty()
          .allSatisfy(
              kept ->
                  assertThat(Files.readString(kept, ISO_8859_1)).doesNotContain("s3cr3t", "thief"));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "cut, TRAIL_REWRITTEN, tail has been cut",
    "emptied, TRAIL_REWRITTEN, ends at 0",
    "anew, TRAIL_REWRITTEN, record 1 is not",
    "edited, TRAIL_BROKEN, 'audit.jsonl, line 3, record 3: prev_hash'",
    "beheaded, TRAIL_BROKEN, links to one that is not here",
    "garbled, TRAIL_BROKEN, not valid JSON"
  })
  void namesEachKindOfTamperingWithoutQuotingTheTrail(String how, Kind kind, String summary)
      throws Exception {
    String original = HONEST.first(9);
    append(original);
    follow(Store.SQLITE, file);
    assertThat(witness.poll()).isEqualTo(9);

    Files.writeString(
        file,
        switch (how) {
          case "cut" -> HONEST.first(8);
          case "emptied" -> "";
          case "anew" -> new AgentTrail("another", -1).first(12);
          case "edited" -> original.replaceFirst("payee", "PAYEE");
          case "beheaded" -> HONEST.lines(1, 9);
          default -> original.replaceFirst("\"s3cr3t", "s3cr3t");
        });

    Finding found = witness.findingAfter(MOMENT);
    assertThat(found.kind()).isEqualTo(kind);
    assertThat(found.summary()).contains(summary);
    assertThat(found + witness.failure()).doesNotContain("s3cr3t", temp.toString());
  }

  @Test
  void rotationIsNoAlarmEvenOnceTheOldFilesAreGone() throws Exception {
    Path older = file.resolveSibling("audit.jsonl.1");
    Path oldest = file.resolveSibling("audit.jsonl.2.gz");
    append(HONEST.first(5));
    follow(Store.SQLITE, file);
    assertThat(witness.poll()).isEqualTo(5);
    append(HONEST.lines(5, 7));
    Files.move(file, older);
    append(HONEST.lines(7, 10));
    assertThat(witness.poll()).isEqualTo(10);

    try (var packed = new GZIPOutputStream(Files.newOutputStream(oldest))) {
      Files.copy(older, packed);
    }
    Files.copy(file, older, REPLACE_EXISTING);
    Files.writeString(file, HONEST.lines(10, 14));
    assertThat(witness.poll()).isEqualTo(14);

    Files.delete(oldest);
    append(HONEST.lines(14, 15));
    restart();
    assertThat(witness.poll()).isEqualTo(15);
    Files.delete(older);
    assertThat(witness.poll()).isEqualTo(15);
    Files.move(file, temp.resolve("archived"));
    append("");
    assertThat(witness.failure()).contains("has no records now");
    witness.clock.advance(Duration.ofHours(1));
    assertThat(witness.failure()).contains("has no records now");
    append(HONEST.lines(15, 17));
    assertThat(witness.poll()).isEqualTo(17);
    assertThat(witness.findings).isEmpty();

    try (var other = new TrailWitness(Store.SQLITE, temp.resolve("other"))) {
      other.follow(TrailType.AAT, Files.writeString(temp.resolve("all"), HONEST.first(17)).toUri());
      assertThat(other.poll()).isEqualTo(17);
      assertThat(other.attested()).as("had it never been rotated").isEqualTo(witness.attested());
    }

    Files.writeString(file, new AgentTrail("s", 16).lines(15, 17));
    assertThat(witness.findingAfter(MOMENT).kind()).isEqualTo(Kind.TRAIL_REWRITTEN);
  }

  @Test
  void aFolderIsOneSequenceAndAnEarlierFileThatGrowsIsNoAccusation() throws Exception {
    Path zebra = Files.writeString(file.resolveSibling("zebra.jsonl"), HONEST.first(3));
    follow(Store.SQLITE, file.getParent());
    assertThat(witness.poll()).isEqualTo(3);
    Files.writeString(file.resolveSibling("notes.txt"), "not a trail");
    Files.writeString(file.resolveSibling("aardvark.jsonl"), new AgentTrail("second", -1).first(2));
    assertThat(witness.poll()).isEqualTo(5);

    Files.writeString(zebra, HONEST.lines(3, 4), APPEND);

    assertThat(witness.failure()).contains("only its last file may grow");
    witness.clock.advance(Duration.ofHours(1));
    assertThat(witness.failure()).contains("only its last file may grow");
    assertThat(witness.findings).isEmpty();
  }

  private Instant lastChange() throws IOException {
    assumeTrue(
        file.getFileSystem().supportedFileAttributeViews().contains("unix"),
        "needs a file system that keeps the time of a file's last change");
    return ((FileTime) Files.getAttribute(file, "unix:ctime")).toInstant();
  }

  /** Follows the file as if its last change were always this long ago. */
  private void followAtAnAgeOf(Duration age) throws Exception {
    append(HONEST.first(3));
    Clock fileClock = Clock.fixed(lastChange().plus(age), ZoneOffset.UTC);
    follow(Store.SQLITE, file);
    witness.follower =
        new RereadingFollower(
            witness.log,
            TrailWitness.spec(TrailType.AAT, file.toUri()),
            witness.means,
            Duration.ZERO,
            new LocalTrail(file, witness.net.vertx, fileClock));
    assertThat(witness.poll()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({"PT1H, false", "PT0.01S, true"})
  void anUnchangedFileIsReadAgainOnlyIfItIsTooFreshForItsTimeToTell(Duration age, boolean again)
      throws Exception {
    followAtAnAgeOf(age);
    // Each pass over the file ends by committing where it got to.
    var commits = new AtomicInteger();
    witness.data.database().onCommit((writes, took) -> commits.incrementAndGet());

    assertThat(witness.net.call(witness.follower::head).size()).isEqualTo(3);

    assertThat(commits.get() > 0).isEqualTo(again);
  }

  @Test
  void anEditIsSeenThoughItKeepsTheFilesSizeAndModificationTime() throws Exception {
    followAtAnAgeOf(Duration.ofHours(1));
    FileTime modified = Files.getLastModifiedTime(file);
    Instant changed = lastChange();

    Files.writeString(file, HONEST.first(3).replaceFirst("payee", "PAYEE"));
    // A file system's clock is coarse.
    await()
        .pollDelay(Duration.ZERO)
        .until(
            () ->
                Files.setLastModifiedTime(file, modified) != null && lastChange().isAfter(changed));

    assertThat(witness.findingAfter(MOMENT).kind()).isEqualTo(Kind.TRAIL_BROKEN);
  }
}
