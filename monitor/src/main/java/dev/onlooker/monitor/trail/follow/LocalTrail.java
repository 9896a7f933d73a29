package dev.onlooker.monitor.trail.follow;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.witness.store.DurableFiles;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A file with those that it has been rotated to, or a folder. */
final class LocalTrail implements Place {
  /**
   * A file system's clock is coarse, so a file this fresh could change again under the same time.
   */
  private static final Duration SETTLED = Duration.ofMillis(50);

  /**
   * Whoever writes a file can set its modification time back, but not the time of its last change.
   */
  private record Stamp(Path file, Object identity, long size, Instant changed) {}

  private final Path path;
  private final Vertx vertx;
  private final Clock fileClock;
  private volatile Optional<List<Stamp>> last = Optional.empty();
  private volatile Set<Object> withRecords = Set.of();

  /** {@code fileClock} is the one by which the file system dates a change. */
  LocalTrail(Path path, Vertx vertx, Clock fileClock) {
    this.path = path;
    this.vertx = vertx;
    this.fileClock = fileClock;
  }

  @Override
  public Future<Optional<Copy>> changes() {
    return vertx.executeBlocking(
        () -> {
          try {
            return look();
          } catch (IOException e) {
            // A log's last error is public, so it does not say where on this machine the trail
            // lies.
            throw new FetchException(
                "cannot read " + path.getFileName() + ": " + DurableFiles.reason(e));
          }
        },
        false);
  }

  private Optional<Copy> look() throws IOException {
    List<Stamp> now = stamps();
    if (last.equals(Optional.of(now))) {
      return Optional.empty();
    }
    Instant lately = fileClock.instant().minus(SETTLED);
    last =
        Optional.of(now)
            .filter(
                all ->
                    all.stream()
                        .noneMatch(
                            stamp ->
                                stamp.changed.isAfter(lately)
                                    && stamp.changed.isBefore(lately.plusSeconds(1))));
    boolean emptied = now.stream().anyMatch(stamp -> withRecords.contains(stamp.identity));
    if (now.stream().anyMatch(stamp -> stamp.size > 0)) {
      withRecords =
          now.stream()
              .filter(stamp -> stamp.size > 0)
              .map(Stamp::identity)
              .collect(Collectors.toSet());
    }
    List<Path> files = now.stream().map(Stamp::file).toList();
    return Optional.of(
        new Copy(
            (Files.isDirectory(path) ? Rotation.inOrder(files) : files)
                .stream().map(file -> Input.of(String.valueOf(file.getFileName()), file)).toList(),
            !emptied,
            () -> areSameFiles(now)));
  }

  /** They may have grown. If they were rotated while they were read, the pass means nothing. */
  private boolean areSameFiles(List<Stamp> before) {
    Function<List<Stamp>, List<?>> identities =
        all -> all.stream().map(stamp -> List.of(stamp.file, stamp.identity)).toList();
    try {
      return identities.apply(stamps()).equals(identities.apply(before));
    } catch (IOException gone) {
      return false;
    }
  }

  private List<Stamp> stamps() throws IOException {
    List<Path> files = Files.isDirectory(path) ? Rotation.listed(path) : Rotation.filesOf(path);
    if (files.isEmpty() && Files.notExists(path)) {
      throw new NoSuchFileException(path.toString());
    }
    boolean unix = path.getFileSystem().supportedFileAttributeViews().contains("unix");
    var stamps = new ArrayList<Stamp>();
    for (Path file : files) {
      BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
      stamps.add(
          new Stamp(
              file,
              Objects.requireNonNullElse(found.fileKey(), found.creationTime()),
              found.size(),
              (unix
                      ? (java.nio.file.attribute.FileTime) Files.getAttribute(file, "unix:ctime")
                      : found.lastModifiedTime())
                  .toInstant()));
    }
    return stamps;
  }

  @Override
  public void forget() {
    last = Optional.empty();
  }
}
