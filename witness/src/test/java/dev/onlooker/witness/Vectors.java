package dev.onlooker.witness;

import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.opentest4j.TestAbortedException;

/** Data made by other projects, read in place from beside the checkout. */
public final class Vectors {
  private Vectors() {}

  public static Path path(String name) {
    Path vectors = Path.of(System.getProperty("onlooker.root"), "../shared/vectors");
    assumeTrue(Files.isDirectory(vectors), "needs the test vectors in ../shared/vectors");
    return vectors.resolve(name);
  }

  /** The tests, or else one that skips: Surefire leaves a skipped factory out of its report. */
  public static Stream<DynamicTest> tests(Callable<Stream<DynamicTest>> factory) throws Exception {
    try {
      return factory.call();
    } catch (TestAbortedException skip) {
      return Stream.of(dynamicTest("vectors", () -> abort(skip.getMessage())));
    }
  }
}
