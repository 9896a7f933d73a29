package dev.onlooker.node.trail;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.node.Api;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.node.demo.SampleTrail;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VerifyTrailTest {
  static final Path SAMPLES = Vectors.PROJECT.resolve("monitor/src/test/resources/trails");

  @TempDir Path temp;

  @Test
  void saysWhatHoldsAndWhatIsNotProven() {
    Path trail = SAMPLES.resolve("aegis/receipts-v1.jsonl");
    assertThat(Cli.run("verify", "trail", trail).out())
        .startsWith("VERIFIED: 6 records of aegis, with 0 signatures")
        .contains("8 of its signatures went unchecked", "hash leaves out", "rewritten whole");
    assertThat(Cli.run("verify", "trail", trail, "--key", SAMPLES.resolve("aegis/keys.pem")).out())
        .contains("with 8 signatures")
        .doesNotContain("Who wrote it");
    assertThat(Cli.run("verify", "trail", trail, "--format", "aat", "--json").out())
        .contains("\"verified\" : false", "\"line\" : 1", "session_id is missing");
    assertThat(Cli.run("verify", "trail", trail, "--format", "csv").code()).isEqualTo(2);
    assertThat(Cli.run("verify", "trail", trail, "--checkpoint", trail).code()).isEqualTo(2);
    assertThat(Cli.run("verify", "trail", temp.resolve("absent")).err()).contains("no such file");
    assertThat(Cli.run("verify", "trail", trail, "--against", temp.resolve("copy")).err())
        .startsWith("cannot read " + temp.resolve("copy"));
    assertThat(Cli.run("verify", "trail", temp).out()).contains("has no records");
  }

  @Test
  void provesOneRecordToSomeoneWhoHasOnlyThatRecord() throws Exception {
    List<String> records = FollowingTest.honest().next(14).lines().toList();
    Path trail = Files.write(temp.resolve("trail.jsonl"), records.subList(0, 11));
    try (var node = new TestNode(temp, "w")) {
      Api api = node.start(FollowingTest.entry("path: ../trail.jsonl"));
      api.awaitSize(FollowingTest.TRAIL, 11);
      Path head =
          Files.writeString(
              temp.resolve("head"), api.get("/" + FollowingTest.TRAIL.id() + "/checkpoint").text());
      Path proof = temp.resolve("proof");
      Files.write(trail, records);
      assertThat(
              Cli.run(
                      "verify",
                      "trail",
                      trail,
                      "--checkpoint",
                      head,
                      "--witness",
                      node.key,
                      "--prove",
                      7,
                      "--out",
                      proof)
                  .out())
          .contains("this proof at size 11");
      for (int index : new int[] {6, 7}) {
        Path record =
            Files.writeString(temp.resolve("record"), Json.pretty(Json.parse(records.get(index))));
        assertThat(
                Cli.run(
                        "verify",
                        "proof",
                        proof,
                        "--attested",
                        "--witness",
                        node.key,
                        "--entry",
                        record)
                    .code())
            .isEqualTo(index - 6);
      }
      assertThat(
              Cli.run(
                      "verify",
                      "trail",
                      trail,
                      "--checkpoint",
                      head,
                      "--witness",
                      node.key,
                      "--prove",
                      12)
                  .err())
          .contains("checkpoint has no record 12");
      assertThat(
              Cli.run(
                      "verify",
                      "trail",
                      trail,
                      "--checkpoint",
                      head,
                      "--witness",
                      NoteKey.forWitness("w", SigningKey.generate().publicKey()))
                  .code())
          .isEqualTo(1);
      Files.write(trail, records.subList(0, 10));
      assertThat(
              Cli.run("verify", "trail", trail, "--checkpoint", head, "--witness", node.key).out())
          .contains("its tail is cut", "attested, not proven");
    }
  }

  private Path signed(String name, SampleTrail agent, int count, SigningKey key) throws Exception {
    var lines = new ArrayList<String>();
    String link = null;
    for (String line : agent.next(count).lines().toList()) {
      ObjectNode record = Json.parse(line).put("prev_hash", link);
      link =
          Canonical.JCS
              .sha256(record.put("signature", Bytes.of(key.sign(Json.canonical(record))).base64()))
              .hex();
      lines.add(record.toString());
    }
    return Files.write(temp.resolve(name), lines);
  }

  @Test
  void twoCopiesThatDifferAreProofOnlyUnderTheKeyThatSignedBoth() throws Exception {
    SigningKey key = SigningKey.generate();
    Path old = signed("old", FollowingTest.honest(), 5, key);
    Path rewritten = signed("rewritten", FollowingTest.changedAt(3), 8, key);
    assertThat(
            Cli.run("verify", "trail", rewritten, "--against", old, "--key", key.publicKey()).out())
        .startsWith("NOT VERIFIED")
        .contains(
            "rewritten, line 4",
            "also signed another for the same position",
            "old, line 4",
            "This is proof");
    assertThat(Cli.run("verify", "trail", rewritten, "--against", old).out())
        .startsWith("NOT VERIFIED")
        .contains("differ from record 4", "no proof");
  }
}
