package dev.onlooker.node.entries;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** What some files and folders look like from outside, by which to tell that one has changed. */
record FileStamps(List<Stamp> stamps) {
  /** Longer than any configuration takes to read, and than any file system rounds a time. */
  private static final Duration LATELY = Duration.ofMinutes(1);

  /** {@code key} tells a file from one that was moved or linked into its place. */
  record Stamp(Instant modified, long size, String key) {}

  /** Blocks. */
  static FileStamps of(List<Path> files) {
    return new FileStamps(files.stream().map(FileStamps::stampOf).toList());
  }

  static boolean isEmpty(Path file) {
    return stampOf(file).size == 0;
  }

  private static Stamp stampOf(Path file) {
    try {
      BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
      return new Stamp(
          found.lastModifiedTime().toInstant(),
          Files.isReadable(file) ? found.size() : -1,
          String.valueOf(found.fileKey()));
    } catch (IOException missing) {
      return new Stamp(Instant.EPOCH, -1, "");
    }
  }

  /** Whether a file that has just been read may have changed between then and this look at it. */
  boolean hasChangedLately() {
    Instant longAgo = Instant.now().minus(LATELY);
    return stamps.stream().anyMatch(stamp -> stamp.modified.isAfter(longAgo));
  }
}
