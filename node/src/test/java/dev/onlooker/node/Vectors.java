package dev.onlooker.node;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** Data made by other projects, read in place from beside the checkout. */
public final class Vectors {
  public static final Path PROJECT = Path.of(System.getProperty("onlooker.root", "."));

  private Vectors() {}

  public static Path path(String name) {
    Path found = PROJECT.resolveSibling("shared/vectors").resolve(name);
    assumeTrue(Files.exists(found), "needs ../shared/vectors/" + name);
    return found;
  }
}
