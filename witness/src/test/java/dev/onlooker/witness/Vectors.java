package dev.onlooker.witness;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** Data made by other projects, read in place from beside the checkout. */
public final class Vectors {
  private Vectors() {}

  public static Path path(String name) {
    Path vectors = Path.of(System.getProperty("onlooker.root"), "../shared/vectors");
    assumeTrue(Files.isDirectory(vectors), "needs the test vectors in ../shared/vectors");
    return vectors.resolve(name);
  }
}
