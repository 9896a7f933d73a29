package dev.onlooker.monitor.watch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LiteralIndexTest {
  private static String random(Random random, int most, String... pieces) {
    var text = new StringBuilder();
    for (int i = random.nextInt(most + 1); i > 0; i--) {
      text.append(pieces[random.nextInt(pieces.length)]);
    }
    return text.toString();
  }

  @Test
  void neverLeavesOutAnExpressionThatMatches() {
    var random = new Random(1);
    String[] syntax =
        "a a b b A 1 , \\. . * + ? | ( ) (?: (?i) [ ] [^ { } {0} {0,1} ^ $ \\d \\x61 \\Q \\E \\] é [[:alpha:]]"
            .split(" ", -1);
    var expressions = new ArrayList<Expression>();
    while (expressions.size() < Integer.getInteger("expressions", 400)) {
      try {
        expressions.add(Expression.parse(random(random, 7, syntax)));
      } catch (MalformedException e) {
        // Most random syntax is not an expression.
      }
    }
    var index = new LiteralIndex<>(expressions, Expression::literals);
    for (int i = 0; i < Integer.getInteger("texts", 40); i++) {
      String text = random(random, 6, "a", "a", "b", "A", "1", ".", "{", "]", "é", ",");
      var left = new ArrayList<>(expressions);
      left.removeAll(Set.copyOf(index.candidates(text)));
      assertThat(left).as(text).noneMatch(expression -> expression.isFoundIn(text));
    }
  }

  @Test
  void triesAFewOfManyPatternsThatShareTheirEnds() {
    List<String> globs =
        IntStream.range(0, 5000).mapToObj(i -> "https://github.com/*/app" + i + "/*.yml").toList();
    var index = new LiteralIndex<>(globs, Glob::parts);
    assertThat(index.candidates("https://github.com/acme/APP4321/ci.yml"))
        .contains("https://github.com/*/app4321/*.yml")
        .hasSizeLessThan(5);
    assertThat(index.candidates("https://github.com/acme/other/ci.yml")).hasSizeLessThan(5);
  }
}
