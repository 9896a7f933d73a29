package dev.onlooker.witness.store;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.wire.Internal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;

/** Files that a crash leaves either whole or absent. */
@Internal
public final class DurableFiles {
  private DurableFiles() {}

  /** Writes or replaces, in one step, a file that only its owner can read. */
  public static void write(Path file, byte[] content) throws IOException {
    write(file, content, false);
  }

  /** The same for a file that anyone may read. */
  public static void publish(Path file, byte[] content) throws IOException {
    write(file, content, true);
  }

  private static void write(Path file, byte[] content, boolean shared) throws IOException {
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    // A temporary file is readable by its owner alone from the moment that it exists.
    Path draft = Files.createTempFile(folder, ".draft", "");
    try {
      Files.write(draft, content, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
      if (shared && isPosix(draft)) {
        Files.setPosixFilePermissions(draft, PosixFilePermissions.fromString("rw-r--r--"));
      }
      rename(draft, file);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  static void rename(Path from, Path to) throws IOException {
    Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    Path folder = requireNonNull(to.toAbsolutePath().getParent());
    if (isPosix(folder)) {
      try (FileChannel entries = FileChannel.open(folder)) {
        entries.force(true);
      }
    }
  }

  /** Refuses a folder, and a pipe or a device, whose reading may never end. */
  static void requirePlainFile(Path file) throws IOException {
    BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
    if (!found.isRegularFile()) {
      throw new StoreException(
          file
              + (found.isDirectory() ? " is a folder" : " is a pipe, a socket or a device")
              + ", not a file");
    }
  }

  /** Reads a plain file of at most {@code limitKib} KiB. A failure names the file. */
  static byte[] read(Path file, int limitKib) {
    try {
      requirePlainFile(file);
      try (InputStream in = Files.newInputStream(file)) {
        byte[] content = in.readNBytes(limitKib * 1024 + 1);
        if (content.length > limitKib * 1024) {
          throw new StoreException(
              file
                  + " is over the limit of "
                  + limitKib
                  + " KiB, so it is not what Onlooker wrote there");
        }
        return content;
      }
    } catch (IOException e) {
      throw new StoreException("cannot read " + file + ": " + reason(e), e);
    }
  }

  /** Why a file could not be used, in a few words. */
  public static String reason(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file";
    }
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (failure instanceof FileAlreadyExistsException) {
      return "a file is in the way";
    }
    return String.valueOf(
        failure instanceof FileSystemException known ? known.getReason() : failure.getMessage());
  }

  /** Refuses a secret that other users could read. */
  public static void requireOwnerOnly(Path file) throws IOException {
    if (isPosix(file)
        && !PosixFilePermissions.toString(Files.getPosixFilePermissions(file)).endsWith("------")) {
      throw new StoreException(file + " is open to other users; run: chmod 600 " + file);
    }
  }

  private static boolean isPosix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }
}
