package dev.onlooker.node;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;

/** The release archive that the build has made. */
final class ReleaseArchive {
  private static final int OWNER_MAY_EXECUTE = 0100;

  private ReleaseArchive() {}

  /** Unpacks it as {@code unzip} would, and returns its one top folder. */
  static Path unpackInto(Path folder) throws IOException {
    Path archive = newest();
    try (ZipFile zip = ZipFile.builder().setPath(archive).get()) {
      for (ZipArchiveEntry entry : Collections.list(zip.getEntries())) {
        if (entry.isDirectory()) {
          continue;
        }
        Path file = folder.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        try (InputStream content = zip.getInputStream(entry)) {
          Files.copy(content, file);
        }
        file.toFile().setExecutable((entry.getUnixMode() & OWNER_MAY_EXECUTE) != 0);
      }
    }
    return folder.resolve(archive.getFileName().toString().replace(".zip", ""));
  }

  /** A checkout that was not cleaned may also hold an earlier version's. */
  private static Path newest() throws IOException {
    try (Stream<Path> built = Files.list(Processes.JAR.getParent())) {
      return built
          .filter(file -> file.getFileName().toString().matches("onlooker-.*\\.zip"))
          .max(Comparator.comparing(file -> file.toFile().lastModified()))
          .orElseThrow(() -> new IOException("no release archive; run mvn package"));
    }
  }
}
