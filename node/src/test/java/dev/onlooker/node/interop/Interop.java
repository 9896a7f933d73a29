package dev.onlooker.node.interop;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

/**
 * The gate for tests against other projects' programs. Their results depend on those programs'
 * versions, and some download and compile them, so having one installed is not enough.
 */
public final class Interop {
  private Interop() {}

  /** Skips the test unless Maven was given {@code -Dinterop}. */
  public static void require() {
    assumeTrue(
        Boolean.getBoolean("interop"),
        "runs another project's program; ask for it with mvn verify -Dinterop");
  }

  /** The same for a test that starts JVM after JVM, which would make {@code mvn verify} long. */
  public static void requireForSlowTest() {
    assumeTrue(
        Boolean.getBoolean("interop"), "starts several JVMs; ask for it with mvn verify -Dinterop");
  }
}
