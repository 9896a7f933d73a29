package dev.onlooker.node;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaModifier;
import dev.onlooker.witness.wire.Internal;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the manual's lists of packages and of public types to the code. */
class PublicSurfaceTest {
  private static final String ROOT = "dev.onlooker.";

  /** The cells of each row of a table whose first cell is a package's name. */
  private static List<String[]> packageRows(String page) throws IOException {
    return Files.readAllLines(Vectors.PROJECT.resolve("docs").resolve(page)).stream()
        .filter(line -> line.matches("\\| `(witness|monitor|node)[a-z.]*` \\|.*"))
        .map(line -> line.substring(2, line.length() - 2).split(" \\| ", -1))
        .toList();
  }

  private static Stream<String> namesIn(String cell) {
    return Pattern.compile("`([\\w.]+)`").matcher(cell).results().map(name -> name.group(1));
  }

  private static String packageOf(String[] row) {
    return ROOT + namesIn(row[0]).findFirst().orElseThrow();
  }

  private static boolean isForUsers(JavaClass type) {
    return type.isTopLevelClass()
        && type.getModifiers().contains(JavaModifier.PUBLIC)
        && !type.isAnnotatedWith(Internal.class)
        && !type.getPackage().isAnnotatedWith(Internal.class);
  }

  @Test
  void everyPublicTypeIsEitherInTheManualOrMarkedAsInternal() throws IOException {
    List<String> listed =
        packageRows("reference/java-api.md").stream()
            .flatMap(row -> namesIn(row[2]).map(type -> packageOf(row) + "." + type))
            .toList();

    assertThat(ArchitectureTest.PRODUCT.stream().filter(PublicSurfaceTest::isForUsers))
        .extracting(JavaClass::getName)
        .containsExactlyInAnyOrderElementsOf(listed);
  }

  @Test
  void theMapHasALineForEveryPackage() throws IOException {
    assertThat(packageRows("architecture.md").stream().map(PublicSurfaceTest::packageOf))
        .containsExactlyInAnyOrderElementsOf(
            ArchitectureTest.PRODUCT.stream().map(JavaClass::getPackageName).distinct().toList());
  }
}
