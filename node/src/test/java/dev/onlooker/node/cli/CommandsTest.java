package dev.onlooker.node.cli;

import static dev.onlooker.node.cli.Cli.run;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.fork.Evidence;
import dev.onlooker.monitor.fork.EvidenceFile;
import dev.onlooker.monitor.fork.Sighting;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.Vectors;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.agtp.CountersignedHead;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.MemoryTree;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CommandsTest {

  @TempDir Path temp;

  private Path file(byte[] content) throws IOException {
    return Files.write(Files.createTempFile(temp, "input", ""), content);
  }

  @Test
  void initWritesAValidConfigurationAndNeverOverwrites() throws Exception {
    Cli first = run("init", temp, "--name", "#odd:'name");
    String keys = Files.readString(temp.resolve("data/keys.json"));

    assertThat(first.out()).containsPattern("(?m)^#odd:'name\\+\\p{XDigit}{8}\\+B");
    assertThat(run("check-config", "--config", temp.resolve("onlooker.yaml")).out())
        .contains("is valid", "#odd:'name");
    assertThat(run("init", temp, "--name", "w").err()).contains("already exists").hasLineCount(1);
    Files.delete(temp.resolve("onlooker.yaml"));
    assertThat(run("init", temp, "--name", "w").code()).isEqualTo(1);
    assertThat(temp.resolve("data/keys.json")).hasContent(keys);
  }

  @Test
  void wrongUsageGetsOneLineAndCodeTwo() {
    for (Cli result :
        List.of(
            run("rnu"),
            run("run"),
            run("verify"),
            run("init", temp.resolve("new"), "--name", "two words"),
            run("check-config", "--config", temp),
            run("check-config", "--config", temp.resolve("absent")),
            run("verify", "evidence", "file", "--key", "nonsense"))) {
      assertThat(result.code()).isEqualTo(2);
      assertThat(result.err()).hasLineCount(1).doesNotContain("Exception");
    }
    assertThat(temp.resolve("new")).doesNotExist();
  }

  @Test
  void verifiesRealCheckpointsAndRequiresEveryWitnessNamed() throws Exception {
    Path folder = Vectors.path("checkpoints");
    List<String> rows = Files.readAllLines(folder.resolve("expected.tsv"));
    for (String line : rows.subList(1, rows.size())) {
      String[] row = line.split("\t", -1);
      assertThat(run("verify", "checkpoint", folder.resolve(row[0]), "--key", row[2]).code())
          .as(row[0])
          .isEqualTo(row[1].equals("valid") ? 0 : 1);
    }
    String key = rows.get(rows.size() - 1).split("\t", -1)[2];
    try (Stream<Path> malformed = Files.list(folder.resolve("malformed"))) {
      assertThat(malformed)
          .allMatch(
              file ->
                  run("verify", "checkpoint", file, "--key", rows.get(3).split("\t", -1)[2]).code()
                      == 1);
    }
    List<String> witnesses = Files.readAllLines(folder.resolve("witnesses.txt"));
    Function<Object, Cli> withSecondWitness =
        second ->
            run(
                "verify",
                "checkpoint",
                folder.resolve("rekor-v2-cosigned.txt"),
                "--key",
                key,
                "--witness",
                witnesses.get(0),
                "--witness",
                second,
                "--json");

    assertThat(Json.parse(withSecondWitness.apply(witnesses.get(1)).out()).path("witnesses"))
        .hasSize(2);
    Cli missing =
        withSecondWitness.apply(NoteKey.forWitness("absent", SigningKey.generate().publicKey()));
    assertThat(missing.code()).isEqualTo(1);
    assertThat(Json.parse(missing.out()).path("reason").asText())
        .contains("no cosignature by absent");
  }

  @Test
  void saysWhenSavingACheckpointHasChangedItsSignedBytes() throws Exception {
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 0);
    String note = new String(log.sign(TreeState.EMPTY).toArray(), UTF_8);
    NoteKey key = log.log().keys().get(0);

    assertThat(
            run(
                    "verify",
                    "checkpoint",
                    file((note.strip() + "  \n\n \n").getBytes(UTF_8)),
                    "--key",
                    key)
                .code())
        .isZero();
    for (Map.Entry<String, byte[]> saved :
        Map.of(
                "CRLF", note.replace("\n", "\r\n").getBytes(UTF_8),
                "BOM", ("\uFEFF" + note).getBytes(UTF_8),
                "UTF-16", note.getBytes(UTF_16),
                "spaces", note.replace("\n", " \n").getBytes(UTF_8),
                "blank lines", ("\n" + note).getBytes(UTF_8))
            .entrySet()) {
      Cli result = run("verify", "checkpoint", file(saved.getValue()), "--key", key);
      assertThat(result.code()).isEqualTo(1);
      assertThat(result.out()).contains(saved.getKey(), "the signature covers the exact bytes");
    }
  }

  @Test
  void verifiesACountersignedAgtpHead() throws Exception {
    SampleLog log = TestNode.sampleLog("agents", HeadFormat.AGTP, 4);
    SigningKey witness = SigningKey.generate();
    Bytes sth = log.sign(log.treeOf("").stateAt(4));
    Path head =
        file(
            CountersignedHead.encode(
                    sth,
                    List.of(
                        CountersignedHead.countersign(sth, "agents", "w", witness, Instant.EPOCH)))
                .toArray());

    assertThat(
            run(
                    "verify",
                    "checkpoint",
                    head,
                    "--key",
                    log.log().keys().get(0),
                    "--witness",
                    NoteKey.forWitness("w", witness.publicKey()))
                .out())
        .contains("VERIFIED: agents signed size 4", "cosigned by w+");
  }

  @ParameterizedTest
  @EnumSource
  void explainsEvidenceHoweverItWasSavedAndRefusesItAltered(HeadFormat format) throws Exception {
    SampleLog log = TestNode.sampleLog("log", format, 8);
    log.fork("other", 3, 13);
    MemoryTree other = log.treeOf("other");
    var sightings = new ArrayList<Sighting>();
    for (TreeState state : List.of(log.treeOf("").stateAt(8), other.stateAt(13))) {
      sightings.add(new Sighting(log.log().open(log.sign(state).toArray()), "w", Instant.EPOCH));
    }
    String evidence =
        EvidenceFile.write(
            Evidence.of(
                    sightings.get(0),
                    sightings.get(1),
                    new Prefix(other.stateAt(8).root(), other.consistencyProof(8, 13)))
                .orElseThrow());
    NoteKey key = log.log().keys().get(0);

    Cli clean = run("verify", "evidence", file(evidence.getBytes(UTF_8)), "--key", key);
    assertThat(clean.code()).isZero();
    assertThat(clean.out())
        .contains("VERIFIED: a split view of log", "size 8", "size 13", "does not begin with");
    assertThat(clean.out().contains("do not name their log")).isEqualTo(format == HeadFormat.AGTP);
    assertThat(
            run(
                "verify",
                "evidence",
                file(evidence.replace("\n", "\r\n").getBytes(UTF_16)),
                "--key",
                key))
        .isEqualTo(clean);

    Cli altered =
        run(
            "verify",
            "evidence",
            file(
                evidence
                    .replace(other.stateAt(8).root().base64(), Hash.EMPTY_TREE.base64())
                    .getBytes(UTF_8)),
            "--key",
            key);
    assertThat(altered.code()).isEqualTo(1);
    assertThat(altered.out()).startsWith("NOT VERIFIED");
  }
}
