package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Processes;
import dev.onlooker.node.Vectors;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Other projects' programs, built once for each run from the versions in {@code src/test/go}. */
public final class GoTools {
  private static final Path BIN = Vectors.PROJECT.resolve("node/target/go");
  private static boolean built;

  private GoTools() {}

  /** Skips the test unless {@link Interop} tests were asked for, and Go is installed. */
  public static synchronized Path path(String program) throws Exception {
    Interop.require();
    List.of("go", "sh", "cat", "mkdir", "dirname").forEach(Processes::require);
    if (!built) {
      Path log = Vectors.PROJECT.resolve("node/target/go-install.log");
      Process install =
          new ProcessBuilder(
                  "sh",
                  Vectors.PROJECT.resolve("node/src/test/go/install").toString(),
                  BIN.toString())
              .redirectErrorStream(true)
              .redirectOutput(log.toFile())
              .start();
      assertThat(install.waitFor()).as(Files.readString(log)).isZero();
      built = true;
    }
    return BIN.resolve(program);
  }

  /** A key as the Go note package wants it. */
  public static String signerKey(String name, SigningKey key) {
    return "PRIVATE+KEY+"
        + NoteKey.forLog(name, key.publicKey()).label()
        + "+"
        + Bytes.of(Bytes.concat(new byte[] {1}, key.seed()));
  }
}
