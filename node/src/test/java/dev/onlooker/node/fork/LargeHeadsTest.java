package dev.onlooker.node.fork;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.AddCheckpoint;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** A log cannot use the history's bound to make a node forget what it has cosigned. */
class LargeHeadsTest extends Scene {
  @Test
  void aHeadWhoseBytesWereDroppedStillProvesAForkAndLeavesNoGapInAPackage() throws Exception {
    newLog(60);
    log.fork("other", 8, 60);
    Api api = a.start(pushing());
    push(api, TRUNK, 0, 7);
    for (int size = 11; size <= 39; size += 4) {
      byte[] request =
          AddCheckpoint.encode(
              size - 4,
              log.treeOf(TRUNK).consistencyProof(size - 4, size),
              Bytes.of(paddedHead(TRUNK, size, 490)));
      assertThat(api.post("/add-checkpoint", request).join().status()).isEqualTo(200);
    }
    assertThat(
            a.database()
                .read(
                    sql ->
                        sql.all(
                            "SELECT size FROM history WHERE length(published) = 0 ORDER BY size",
                            row -> row.getInt(1)))
                .join())
        .containsExactly(11, 15, 19, 23);
    Path file = temp.resolve("package.zip");
    assertThat(a.cli("export", "--log", "log", "--out", file).code()).isZero();
    Cli verified = Cli.run("verify", "package", file, "--witness", a.key);
    assertThat(verified.code()).as(verified::toString).isZero();

    post(a, head("other", 11));

    api.awaitSplitView(log.log());
  }
}
