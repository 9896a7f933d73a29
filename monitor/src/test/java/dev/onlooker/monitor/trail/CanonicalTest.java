package dev.onlooker.monitor.trail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.monitor.trail.input.JsonRecords;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The canonical forms, against the programs and the library that define them. */
class CanonicalTest {
  @TempDir Path temp;

  private static List<String> values() {
    var random = new Random(7);
    var lines =
        new ArrayList<>(
            List.of(
                "{\"n\":[0,-0,-0.0,1.0,1.50,1e2,1E-4,0.00001,1e15,12e15,1e16,1e17,1e21,1e-7,5e-324,1.7976931348623157e308,9007199254740993,100000000000000000000,0.30000000000000004]}",
                "{\"\\uff5e\":{},\"\\ud83e\\udd89\":[],\"\":null,\"a\":{\"b\":true,\"B\":[false]},\"s\":\"\\u0000\\b\\f\\n"
                    + "\\r"
                    + "\\t\\u001f\\\"\\\\/\\u007f\\u0080\\u00e9\\u2028\"}"));
    for (int i = 0; i < 500; i++) {
      double any = Double.longBitsToDouble(random.nextLong() & ~(1L << 52));
      lines.add(
          "{\"any\":%s,\"usual\":%s}"
              .formatted(any, random.nextInt(100_000) * Math.pow(10, random.nextInt(30) - 10)));
    }
    return lines;
  }

  private static List<String> ours(Canonical form, List<String> lines) {
    return lines.stream()
        .map(line -> new String(form.of(JsonRecords.parse(line.getBytes(UTF_8), 1)), UTF_8))
        .toList();
  }

  private List<String> theirs(String... command) throws Exception {
    var builder =
        new ProcessBuilder(command)
            .redirectInput(Files.write(temp.resolve("in"), values()).toFile())
            .redirectErrorStream(true);
    builder.environment().put("PYTHONUTF8", "1");
    try {
      return new String(builder.start().getInputStream().readAllBytes(), UTF_8).lines().toList();
    } catch (IOException e) {
      return org.junit.jupiter.api.Assumptions.abort("needs " + command[0] + " on the PATH");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "PYTHON | separators=(\",\",\":\")",
        "PYTHON_UTF8 | separators=(\",\",\":\"),ensure_ascii=False",
        "PYTHON_SPACED | indent=None"
      })
  void agreesWithPython(Canonical form, String options) throws Exception {
    assertThat(ours(form, values()))
        .isEqualTo(
            theirs(
                "python3",
                "-c",
                "import json,sys\n"
                    + "for l in sys.stdin: print(json.dumps(json.loads(l),sort_keys=True,"
                    + options
                    + "))"));
  }

  @Test
  void agreesWithJq() throws Exception {
    List<String> output = theirs("jq", "-cS", ".");
    assertThat(ours(Canonical.JQ, output)).hasSameSizeAs(values()).isEqualTo(output);
    if (theirs("jq", "--version").get(0).startsWith("jq-1.6")) {
      assertThat(ours(Canonical.JQ_1_6, values())).isEqualTo(output);
    }
  }

  @Test
  void agreesWithTheReferenceImplementationOfRfc8785() throws Exception {
    for (String line : values()) {
      assertThat(ours(Canonical.JCS, List.of(line)))
          .containsExactly(new org.erdtman.jcs.JsonCanonicalizer(line).getEncodedString());
    }
  }

  @Test
  void noTwoRecordsShareALeaf() {
    assertThat(
            ours(
                Canonical.WHOLE,
                List.of(
                    "{\"a\":9007199254740993}",
                    "{\"a\":9007199254740992}",
                    "{\"a\":\"\\ud800\"}",
                    "{\"a\":\"\\ud801\"}",
                    "{\"a\":\"?\"}")))
        .doesNotHaveDuplicates();
  }

  @Test
  void givesEpisOwnCanonicalHashes() throws Exception {
    Path file =
        Path.of(
            System.getProperty("onlooker.root"),
            "../shared/vectors/trails/epi-canonical-hashes.json");
    assumeTrue(Files.exists(file), "needs the test vectors in ../shared/vectors");
    assertThat(Values.objects(JsonRecords.parse(Files.readAllBytes(file), 1), "vectors"))
        .hasSize(8)
        .allSatisfy(
            vector ->
                assertThat(Canonical.JCS.sha256(vector.path("input")).hex())
                    .isEqualTo(vector.path("expected_hash").asText()));
  }
}
