package dev.onlooker.monitor.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Proofs;
import dev.onlooker.witness.note.Checkpoint;
import dev.onlooker.witness.note.CtSignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The sources on files that other projects' logs wrote. */
class RealLogsTest {
  private static final Path PROJECT = Path.of(System.getProperty("onlooker.root"));

  @AutoClose static final Loopback NET = new Loopback();
  private volatile long size;
  private LogSource source;

  private static Path vector(String name) {
    Path found = PROJECT.resolveSibling("shared/vectors").resolve(name);
    assumeTrue(Files.exists(found), "needs ../shared/vectors/" + name);
    return found;
  }

  private Log open(SourceType type, String origin, NoteKey key, Function<String, Path> files) {
    URI url =
        NET.serve(
            request -> {
              try {
                Path file = files.apply(request.path().substring(1));
                Loopback.reply(request, 200, Files.readAllBytes(file));
              } catch (IOException e) {
                Loopback.reply(request, 404, "");
              }
            });
    var log = new Log(origin, HeadFormat.CHECKPOINT, List.of(type.adapt(key, origin)));
    source = type.open(log, url, NET.fetcher);
    return log;
  }

  /** A log's folder, which has a checkpoint for each size. */
  private Function<String, Path> in(Path folder) {
    return path -> folder.resolve(path.equals("checkpoint") ? "checkpoint." + size : path);
  }

  private Head headAt(long wanted) {
    size = wanted;
    Head head = NET.call(source::head);
    assertThat(head.size()).isEqualTo(wanted);
    return head;
  }

  private void assertProves(Head older, Head newer) {
    List<Hash> proof = NET.call(() -> source.consistencyProof(older.size(), newer));
    assertThat(Proofs.verifyConsistency(older.state(), newer.state(), proof))
        .as("from %d to %d", older.size(), newer.size())
        .isTrue();
  }

  @Test
  void followsTesserasTiledLogFromEmptyToFifteen() throws Exception {
    Path folder = vector("tiled-log");
    NoteKey key = NoteKey.parse(Files.readString(folder.resolve("vkey")).strip());
    open(SourceType.TILES, "example.com/log/testdata", key, in(folder));

    Head ours = headAt(0);
    while (ours.size() < 15) {
      Head next = headAt(ours.size() + 1);
      assertThat(folder.resolve("checkpoint." + size)).hasBinaryContent(next.signed().toArray());
      if (ours.size() > 0) {
        assertProves(ours, next);
      }
      ours = next;
    }
  }

  /**
   * serverless-log's {@code sequence} and {@code integrate} wrote the tiles of size 300, and the
   * checkpoints at 5 and 300.
   */
  @Test
  void followsAServerlessLogAndProvesAForkFromItsFiles() throws Exception {
    String origin = "serverless.example/log";
    SigningKey secret = SigningKey.fromSeed(new byte[32]);
    Log log =
        open(
            SourceType.SERVERLESS,
            origin,
            NoteKey.forLog(origin, secret.publicKey()),
            in(PROJECT.resolve("monitor/src/test/resources/serverless")));
    Head first = headAt(5);
    Head ours = headAt(300);
    assertProves(first, ours);

    var forked = new Checkpoint(origin, LogService.tree(0, 256).stateAt(256));
    Head other = log.open(Note.sign(forked.text(), origin, secret));
    Prefix prefix = NET.call(() -> source.prefix(other.state(), ours));

    assertThat(Evidence.of(new Sighting(other, null, null), new Sighting(ours, null, null), prefix))
        .hasValueSatisfying(fork -> assertThat(fork.smaller().head().size()).isEqualTo(256));
  }

  @Test
  void turnsASignedTreeHeadIntoACheckpoint() throws Exception {
    Path sth = vector("ct/get-sth.json");
    NoteKey key = NoteKey.parse(Files.readString(vector("ct/get-sth.pub.pem")));
    Log log = open(SourceType.RFC6962, "ct.example/log", key, path -> sth);

    assertThat(log.open(headAt(42).signed().toArray()).time())
        .contains(Instant.ofEpochMilli(1348589667204L));
  }

  @Test
  void readsTheTimeOfAStaticCtCheckpoint() throws Exception {
    Note note = Note.parse(Files.readAllBytes(vector("checkpoints/static-ct.txt")));

    assertThat(Checkpoint.parse(note).state().size()).isEqualTo(820495916);
    assertThat(CtSignatures.timeOf(note.signatures().get(0)).toEpochMilli())
        .isEqualTo(1719511711300L);
  }
}
