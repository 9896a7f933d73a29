package dev.onlooker.monitor.fork;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class SecondFormatTest {
  private final Branch left = new Branch(HeadFormat.CHECKPOINT, "left", 100, 130);
  private final Branch right = new Branch(HeadFormat.CHECKPOINT, "right", 100, 130);

  /** Writes only what the format demands, whether or not its claim is true. */
  private static ObjectNode claim(
      long size, Sighting one, Prefix ofOne, Sighting other, Prefix ofOther) {
    ObjectNode json =
        Json.object()
            .put("format", "onlooker-evidence/2")
            .put("kind", "split-view")
            .put("origin", "example.com/log")
            .put("size", size);
    add(json.withArray("heads"), one, ofOne);
    add(json.withArray("heads"), other, ofOther);
    return json;
  }

  private static void add(ArrayNode heads, Sighting seen, Prefix prefix) {
    ArrayNode proof =
        heads
            .addObject()
            .put("type", "checkpoint")
            .put("signed", seen.head().signed().base64())
            .put("prefixRoot", prefix.root().base64())
            .putArray("proof");
    prefix.proof().forEach(hash -> proof.add(hash.base64()));
  }

  private static ObjectNode claim(
      long size, Branch one, long oneSize, Branch other, long otherSize) {
    return claim(
        size,
        one.at(oneSize),
        one.prefix(size, oneSize),
        other.at(otherSize),
        other.prefix(size, otherSize));
  }

  private static Evidence verify(Object document) throws Exception {
    return EvidenceFile.verify(document.toString(), Branch.KEYS);
  }

  private static void assertRefused(Object document, String cause) {
    assertThatThrownBy(() -> verify(document), "%s", document)
        .isInstanceOfAny(MalformedException.class, BadSignatureException.class)
        .hasMessageContaining(cause);
  }

  private static Step step(Branch branch, long from, long to) {
    Step bare = Step.of(branch.at(to));
    return bare.from(branch.tree.stateAt(from), branch.tree.consistencyProof(from, to))
        .orElse(bare);
  }

  @Test
  void theHeadsMayComeInEitherOrderAndBeOfTheDisputedSize() throws Exception {
    assertThat(verify(claim(104, left, 110, right, 105)).smaller().size()).isEqualTo(105);
    assertThat(verify(claim(104, right, 105, left, 110)).size()).isEqualTo(104);
    assertThat(verify(claim(104, left, 110, right, 104)).isFirstFormat()).isTrue();
    assertThat(verify(claim(104, left, 110, right, 110)).partedBy()).isEqualTo(104);
  }

  @Test
  void noSingleCharacterOfWhatTheFormatDemandsCanBeChanged() {
    String text = claim(104, right, 105, left, 110).toString();

    for (int i = 0; i < text.length(); i++) {
      // The last digit of a note's signature has spare bits, which are no part of the signature.
      if (!text.substring(i).matches("[\\w+/=]{1,8}\",\"prefixRoot.*")) {
        assertRefused(
            text.substring(0, i) + (char) (text.charAt(i) ^ 1) + text.substring(i + 1), "");
      }
    }
  }

  @Test
  void nothingMadeFromAnHonestLogsHeadsVerifies() {
    var made = new Prefix(Hash.leaf(new byte[1]), List.of());
    Prefix at64 = left.prefix(64, 105);

    assertRefused(claim(104, left, 105, left, 110), "they agree");
    assertRefused(claim(96, right, 105, left, 110), "they agree");
    assertRefused(claim(0, left.at(105), made, left.at(110), left.prefix(0, 110)), "over 0");
    assertRefused(
        claim(110, left.at(105), made, left.at(110), left.prefix(110, 110)), "larger than");
    assertRefused(
        claim(
            64,
            left.at(105),
            new Prefix(made.root(), at64.proof()),
            left.at(110),
            left.prefix(64, 110)),
        "first head's proof");
    assertRefused(
        claim(104, left.at(105), left.prefix(104, 105), left.at(110), left.prefix(100, 110)),
        "second head's proof");
    for (String size : List.of("-1", "104.0", "\"104\"", "18446744073709551720", "null")) {
      assertRefused(
          claim(104, right, 105, left, 110).toString().replace(":104,", ":" + size + ","),
          "whole number");
    }
  }

  @Test
  void whereTheBranchesPartedComesFromProofsAndNotFromTheFilesWord() throws Exception {
    Evidence found =
        Evidence.between(left.log, step(left, 100, 110), step(right, 100, 105)).orElseThrow();
    ObjectNode file = Json.parse(EvidenceFile.write(found));
    file.putObject("parted").put("after", 103).put("by", 104);
    assertThat(verify(file).parting()).contains("between sizes 100 and 104");

    ((ObjectNode) file.at("/heads/0/from")).put("size", 102);

    assertThat(verify(file).parting()).contains("between sizes 96 and 104");
  }

  @Property(tries = 1500, seed = "13")
  void stepsConflictJustWhenTheOracleSaysSoAndTheirFileSaysTheSame(
      @ForAll @IntRange(min = 85, max = 130) int a,
      @ForAll @IntRange(min = 85, max = 130) int b,
      @ForAll @IntRange(min = 85, max = 130) int c,
      @ForAll @IntRange(min = 85, max = 130) int d)
      throws Exception {
    var one = new Oracle.Fact(Math.min(a, b), new Oracle.Tip(0, Math.max(a, b)));
    var other = new Oracle.Fact(Math.min(c, d), new Oracle.Tip(1, Math.max(c, d)));

    Optional<Evidence> found =
        Evidence.between(
            left.log,
            step(left, one.from(), one.tip().size()),
            step(right, other.from(), other.tip().size()));

    assertThat(found.isPresent()).isEqualTo(new Oracle(new int[] {0, 100}).conflict(one, other));
    if (found.isPresent()) {
      String file = EvidenceFile.write(found.get());
      boolean firstIsEnough =
          one.sizes().contains(other.tip().size()) || other.sizes().contains(one.tip().size());
      assertThat(file).contains("onlooker-evidence/" + (firstIsEnough ? 1 : 2));
      assertThat(EvidenceFile.write(verify(file))).isEqualTo(file);
    }
  }
}
