package dev.onlooker.node.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Vectors;
import dev.onlooker.node.cli.Cli;
import dev.onlooker.witness.merkle.Hash;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LifecycleTest {
  private static final Path SAMPLES = Vectors.PROJECT.resolve("node/src/test/resources/agtp");
  private static final Map<String, String> TYPES =
      Map.of("issued", "agent-genesis-issued", "revoked", "agent-genesis-revoked");

  @TempDir Path temp;

  /** Each event is {@code type:before:after}. They take turns as JWS and as COSE. */
  private Cli verify(String algorithm, String events, UnaryOperator<String> edit) throws Exception {
    var operator = new AgtpOperator(algorithm);
    Function<byte[], String> encode = Base64.getUrlEncoder().withoutPadding()::encodeToString;
    var lines = new ArrayList<String>();
    for (String event : events.split(" ", -1)) {
      String[] parts = event.split(":", -1);
      String type = TYPES.getOrDefault(parts[0], "agent-lifecycle-" + parts[0]);
      var payload = operator.change(type, parts[1], parts[2]);
      if (lines.size() % 2 == 0) {
        String input =
            encode.apply(("{\"alg\":\"" + algorithm + "\"}").getBytes(UTF_8))
                + "."
                + encode.apply(payload.Add("agtp-subject", Hash.EMPTY_TREE.hex()).ToJSONBytes());
        lines.add("jws:" + input + "." + encode.apply(operator.sign(input.getBytes(UTF_8))));
      } else {
        lines.add(
            "cose:"
                + encode.apply(
                    operator.cose(
                        AgtpOperator.statementHeaders(type, Hash.EMPTY_TREE),
                        payload.EncodeToBytes())));
      }
    }
    return Cli.run(
        "verify",
        "receipt",
        Files.writeString(temp.resolve("stream"), edit.apply(String.join("\n", lines))),
        "--key",
        operator.key());
  }

  @ParameterizedTest
  @ValueSource(strings = {"EdDSA", "ES256", "ES384", "ES512"})
  void followsAMixedStreamThroughAWholeLife(String algorithm) throws Exception {
    assertThat(
            verify(
                    algorithm,
                    "issued::active suspended:active:suspended reinstated:Suspended:Active"
                        + " deprecated:active:deprecated revoked:deprecated:revoked",
                    text -> "\uFEFF" + text.replace("\n", " \r\n\r\n"))
                .out())
        .startsWith("VERIFIED: 5 signed")
        .contains("is revoked");
  }

  @Test
  void readsWhatTheReferenceServerWritesAndCatchesItReinstatingARevokedAgent() {
    Cli result =
        Cli.run(
            "verify",
            "lifecycle",
            SAMPLES.resolve("lifecycle.txt"),
            "--key",
            SAMPLES.resolve("server.pem"));
    assertThat(result.code()).isEqualTo(1);
    assertThat(result.out())
        .startsWith("NOT VERIFIED")
        .contains("1 impossible transition", "line 5: reinstate follows the agent's revocation");
  }
}
