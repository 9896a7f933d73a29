package dev.onlooker.witness.merkle;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.Vectors;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class ProofsTest {
  @TestFactory
  Stream<DynamicTest> agreesWithEveryConsistencyVector() throws Exception {
    return cases(
        "consistency",
        c ->
            Proofs.verifyConsistency(
                state(c, "size1", "root1"), state(c, "size2", "root2"), proof(c)));
  }

  @TestFactory
  Stream<DynamicTest> agreesWithEveryInclusionVector() throws Exception {
    return cases(
        "inclusion",
        c ->
            Proofs.verifyInclusion(
                hash(c.get("leafHash")),
                c.get("leafIdx").longValue(),
                state(c, "treeSize", "root"),
                proof(c)));
  }

  @TestFactory
  Stream<DynamicTest> agreesWithEverySubtreeVector() throws Exception {
    return cases(
        "subtreeconsistency",
        c ->
            Proofs.verifySubtree(
                new Subtree(
                    c.get("start").longValue(), c.get("end").longValue(), hash(c.get("root1"))),
                state(c, "size", "root2"),
                proof(c)));
  }

  @Test
  void buildsTheVeryProofsOfTheVectors() throws Exception {
    var tree = new MemoryTree();
    // The leaves behind the vectors, which go back to the Certificate Transparency test suite.
    for (String leaf :
        ",00,10,2021,3031,40414243,5051525354555657,606162636465666768696a6b6c6d6e6f"
            .split(",", -1)) {
      tree.append(Hash.leaf(HexFormat.of().parseHex(leaf)));
    }
    List<JsonNode> good =
        read("consistency").stream()
            .filter(c -> c.get("case").asText().endsWith("/happy-path"))
            .toList();

    assertThat(good)
        .hasSize(5)
        .allSatisfy(
            c -> {
              assertThat(tree.stateAt(c.get("size2").asLong()))
                  .isEqualTo(state(c, "size2", "root2"));
              assertThat(tree.consistencyProof(c.get("size1").asLong(), c.get("size2").asLong()))
                  .isEqualTo(proof(c));
            });
  }

  @Test
  void findsThePrefixRootForEveryPairOfSizes() {
    var tree = new MemoryTree();
    for (int n = 1; n <= 70; n++) {
      tree.append(Hash.leaf(new byte[] {(byte) n}));
      for (int m = 1; m < n; m++) {
        List<Hash> proof = tree.consistencyProof(m, n);
        assertThat(Proofs.verifyConsistency(tree.stateAt(m), tree.stateAt(n), proof)).isTrue();
        assertThat(
                Proofs.omitsPrefixRoot(m)
                    ? Proofs.prefixRootInInclusion(m, n, tree.inclusionProof(m, n))
                    : Proofs.prefixRoot(m, tree.stateAt(n), proof))
            .contains(tree.stateAt(m).root());
        if (Proofs.omitsPrefixRoot(m) && m > 1 && n > 3) {
          List<Hash> near = tree.consistencyProof(Proofs.revealingNeighbour(m, n).orElseThrow(), n);
          assertThat(Proofs.prefixRootInNeighbour(m, n, near)).contains(tree.stateAt(m).root());
        }
      }
    }
  }

  private static Stream<DynamicTest> cases(String file, Check check) throws Exception {
    return Vectors.tests(() -> cases(read(file), check));
  }

  private static Stream<DynamicTest> cases(List<JsonNode> cases, Check check) {
    assertThat(cases).hasSizeGreaterThan(90);
    return cases.stream()
        .map(
            c ->
                dynamicTest(
                    c.get("case").asText(),
                    () -> assertThat(accepts(check, c)).isEqualTo(!c.get("wantErr").asBoolean())));
  }

  private static List<JsonNode> read(String file) throws Exception {
    var cases = new ArrayList<JsonNode>();
    for (String line : Files.readAllLines(Vectors.path("merkle/" + file + ".jsonl"))) {
      cases.add(Json.parse(line));
    }
    return cases;
  }

  private static TreeState state(JsonNode c, String size, String root) throws MalformedException {
    return new TreeState(c.get(size).asLong(), hash(c.get(root)));
  }

  private static List<Hash> proof(JsonNode c) throws MalformedException {
    var proof = new ArrayList<Hash>();
    for (JsonNode item : c.get("proof")) {
      proof.add(hash(item));
    }
    return proof;
  }

  /** Where a root does not matter, the vectors have the text "don't care" in place of a hash. */
  private static Hash hash(JsonNode base64) throws MalformedException {
    String text = base64.asText("");
    return text.startsWith("ZG9uJ3QgY2FyZS")
        ? Hash.sha256(text.getBytes(UTF_8))
        : Hash.fromBase64(text, "hash");
  }

  private interface Check {
    boolean passes(JsonNode c) throws MalformedException;
  }

  private static boolean accepts(Check check, JsonNode c) {
    try {
      return check.passes(c);
    } catch (MalformedException hashOfWrongLength) {
      return false;
    }
  }
}
