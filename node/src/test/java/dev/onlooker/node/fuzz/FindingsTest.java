package dev.onlooker.node.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.onlooker.node.Vectors;
import java.util.ArrayList;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Keeps the fuzzer's harness working, and what it has found from coming back. */
@Execution(ExecutionMode.SAME_THREAD) // The targets share their scratch files and servers.
class FindingsTest {
  @ParameterizedTest
  @EnumSource(Parser.class)
  void everySeedAndFindingIsReadOrRefusedInWords(Parser parser) throws Exception {
    var inputs = new ArrayList<>(Seeds.of(parser));
    inputs.addAll(
        Seeds.filesIn(
            Vectors.PROJECT.resolve("node/src/test/resources/fuzz").resolve(parser.name())));

    assertThat(inputs)
        .isNotEmpty()
        .allSatisfy(input -> assertThatCode(() -> parser.feed(input)).doesNotThrowAnyException());
  }
}
