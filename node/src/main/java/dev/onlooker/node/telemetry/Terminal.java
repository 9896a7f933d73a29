package dev.onlooker.node.telemetry;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Whether a person is reading standard error. */
public final class Terminal {
  private Terminal() {}

  /** The JDK cannot say this of standard error. Linux can, and elsewhere it is a guess. */
  public static boolean isAttached() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException notLinux) {
      return System.getenv("TERM") != null && System.getenv("CI") == null;
    }
  }
}
