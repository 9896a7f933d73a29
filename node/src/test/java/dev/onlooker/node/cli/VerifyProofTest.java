package dev.onlooker.node.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Vectors;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Tile;
import dev.onlooker.witness.merkle.TiledTree;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VerifyProofTest {
  @TempDir Path temp;

  @Test
  void provesAnEntryOfTesserasLogAndNoOther() throws Exception {
    Path vectors = Vectors.path("tiled-log");
    var tree =
        new TiledTree(
            8,
            15,
            Map.of(
                new Tile(8, 0, 0, 15),
                Bytes.of(Files.readAllBytes(vectors.resolve("tile/0/000.p/15")))));
    byte[] bundle = Files.readAllBytes(vectors.resolve("tile/entries/000.p/1"));
    Path entry = Files.write(temp.resolve("entry"), Arrays.copyOfRange(bundle, 2, bundle.length));
    String proof =
        "c2sp.org/tlog-proof@v1\nextra AAAA\nindex 0\n"
            + tree.inclusionProof(0, 15).stream()
                .map(hash -> hash + "\n")
                .collect(Collectors.joining())
            + "\n"
            + Files.readString(vectors.resolve("checkpoint.15"));
    String log = "log " + Files.readString(vectors.resolve("vkey")).strip() + "\r\n";
    Path lax = Files.writeString(temp.resolve("lax"), "\uFEFF" + log + "quorum none\r\n");
    Path strict =
        Files.writeString(
            temp.resolve("strict"),
            log
                + "witness w "
                + NoteKey.forWitness("w", SigningKey.generate().publicKey())
                + "\nquorum w");
    Path file = Files.writeString(temp.resolve("proof"), proof);

    assertThat(Cli.run("verify", "proof", file, "--policy", lax, "--entry", entry).out())
        .startsWith("VERIFIED: the entry is at index 0")
        .contains("extra data");
    assertThat(
            Cli.run(
                    "verify",
                    "proof",
                    file,
                    "--key",
                    vectors.resolve("vkey"),
                    "--leaf-hash",
                    tree.stateAt(1).root().hex())
                .code())
        .isZero();
    assertThat(Cli.run("verify", "proof", file, "--policy", strict, "--entry", entry).out())
        .contains("NOT VERIFIED", "missing: w");
    assertThat(Cli.run("verify", "proof", file, "--policy", lax, "--entry", lax).out())
        .contains("does not lead from this entry");
    assertThat(
            Cli.run(
                    "verify",
                    "proof",
                    Files.writeString(file, proof.replace("index 0", "index 1")),
                    "--policy",
                    lax,
                    "--entry",
                    entry)
                .code())
        .isEqualTo(1);
    assertThat(Cli.run("verify", "proof", file, "--policy", lax).code()).isEqualTo(2);
  }
}
