package dev.onlooker.node;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDirFactory;

/**
 * Puts the temporary folders of in-process tests in memory, where the system has room for them.
 * Those tests sync thousands of times, and none of them outlives its process.
 */
public final class InMemoryFolders implements TempDirFactory {
  private static final Path MEMORY = Path.of("/dev/shm");
  private static final boolean USABLE = isUsable();

  /** A container's is often small, or may not hold programs. */
  private static boolean isUsable() {
    try {
      if (Files.getFileStore(MEMORY).getUsableSpace() < 1L << 30) {
        return false;
      }
      Path probe = Files.createTempFile(MEMORY, "onlooker", "");
      boolean runs = probe.toFile().setExecutable(true) && Files.isExecutable(probe);
      Files.delete(probe);
      return runs;
    } catch (IOException notThere) {
      return false;
    }
  }

  @Override
  public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext test)
      throws IOException {
    return USABLE ? Files.createTempDirectory(MEMORY, "junit") : Files.createTempDirectory("junit");
  }
}
