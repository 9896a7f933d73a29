package dev.onlooker.witness.wire;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Finds a folder for the libraries that unpack native code and then load it. They use the temporary
 * folder, which a hardened host or a container may have made read-only or noexec.
 */
@Internal
public final class NativeLibraries {
  private static final long ROOM = 16 << 20;

  /** No folder will do. The message names each, and says why not. */
  public static final class NoFolderException extends Exception {
    private static final long serialVersionUID = 1;

    private NoFolderException(String message) {
      super(message);
    }
  }

  private NativeLibraries() {}

  /**
   * Runs {@code loader} with a folder that it can use.
   *
   * @param property the system property that tells this library where to unpack; a folder that the
   *     user has put there is the first choice
   * @param own folders to try before the system's other ones
   */
  public static <T> T load(String property, List<Path> own, Supplier<T> loader)
      throws NoFolderException {
    String chosen = System.getProperty(property);
    Path usual = chosen == null ? temporaryFolder() : Path.of(chosen);
    Optional<String> flaw = flawOf(usual);
    if (flaw.isEmpty()) {
      return loader.get();
    }
    var flaws = new ArrayList<>(List.of("the temporary folder " + flaw.get()));
    for (Path other : Stream.concat(own.stream(), systemFolders()).distinct().toList()) {
      Optional<String> otherFlaw = flawOf(other);
      if (otherFlaw.isEmpty()) {
        try {
          return loadIn(Files.createTempDirectory(other, ".onlooker-native"), property, loader);
        } catch (IOException e) {
          flaws.add(other + " " + describe(e));
        }
      }
      otherFlaw.ifPresent(flaws::add);
    }
    throw new NoFolderException(
        String.join(", ", flaws) + "; set TMPDIR to a folder that allows writing and execution");
  }

  /** Why the temporary folder is of no use to native code, starting with its path. */
  public static Optional<String> flawOfTemporaryFolder() {
    return flawOf(temporaryFolder());
  }

  private static Path temporaryFolder() {
    return Path.of(System.getProperty("java.io.tmpdir"));
  }

  private static Stream<Path> systemFolders() {
    return Stream.of(
            System.getenv("TMPDIR"),
            System.getenv("XDG_RUNTIME_DIR"),
            System.getProperty("user.home"),
            "/var/tmp",
            "/dev/shm")
        .filter(Objects::nonNull)
        .map(Path::of)
        .filter(Path::isAbsolute);
  }

  /** Loaded code outlives its file, so nothing stays for a killed process to leave behind. */
  private static <T> T loadIn(Path folder, String property, Supplier<T> loader) {
    String before = System.setProperty(property, folder.toString());
    try {
      return loader.get();
    } finally {
      if (before == null) {
        System.clearProperty(property);
      } else {
        System.setProperty(property, before);
      }
      try (Stream<Path> files = Files.walk(folder)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      } catch (IOException inUse) {
        // Windows keeps a loaded library's file, which does no harm.
      }
    }
  }

  private static Optional<String> flawOf(Path folder) {
    if (!Files.isDirectory(folder)) {
      return Optional.of(folder + " does not exist");
    }
    try {
      Path probe = Files.createTempFile(folder, ".onlooker-probe", "");
      try {
        // The kernel denies this on a noexec mount, whatever the file's mode.
        if (!probe.toFile().setExecutable(true) || !Files.isExecutable(probe)) {
          return Optional.of(folder + " is mounted noexec");
        }
      } finally {
        Files.delete(probe);
      }
      // A file system with no fixed size reports none.
      return folder.toFile().getTotalSpace() > 0 && folder.toFile().getUsableSpace() < ROOM
          ? Optional.of(folder + " has less than 16 MiB free")
          : Optional.empty();
    } catch (IOException e) {
      return Optional.of(folder + " " + describe(e));
    }
  }

  private static String describe(IOException failure) {
    String reason =
        failure instanceof AccessDeniedException
            ? "Permission denied"
            : failure instanceof FileSystemException known ? known.getReason() : null;
    return "cannot be written" + (reason == null ? "" : " (" + reason + ")");
  }
}
