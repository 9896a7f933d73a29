package dev.onlooker.node.telemetry;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Whether a person is reading what the process prints. */
public final class Terminal {
  private Terminal() {}

  /** The JDK cannot say this of standard error. Linux can, and elsewhere it is a guess. */
  public static boolean isAttached() {
    return isTerminal(2).orElse(System.getenv("TERM") != null && System.getenv("CI") == null);
  }

  /** The same for standard output. If that is not known, a program may be reading it. */
  public static boolean showsOutput() {
    return isTerminal(1).orElse(false);
  }

  private static Optional<Boolean> isTerminal(int descriptor) {
    try {
      Path target = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor));
      return Optional.of(target.toString().matches("/dev/(pts/|tty).*"));
    } catch (IOException notLinux) {
      return Optional.empty();
    }
  }
}
