package dev.onlooker.monitor.channel;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The files of one run of a script, in a folder that only the node's user can read. */
final class HookFiles implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HookFiles.class);

  private final Optional<Path> folder;
  private final Map<String, String> variables = new HashMap<>();

  private HookFiles(Optional<Path> folder) {
    this.folder = folder;
  }

  static HookFiles none() {
    return new HookFiles(Optional.empty());
  }

  /** Blocks, as {@link #close} does. */
  static HookFiles write(Path temporary, List<HookEnvironment.File> files) throws IOException {
    Path folder = Files.createTempDirectory(temporary, "onlooker-notice-").toAbsolutePath();
    var written = new HookFiles(Optional.of(folder));
    try {
      for (HookEnvironment.File file : files) {
        Path path = Files.write(folder.resolve(file.name()), file.content().toArray());
        written.variables.put(file.variable(), path.toString());
      }
    } catch (IOException e) {
      written.close();
      throw e;
    }
    return written;
  }

  Map<String, String> variables() {
    return variables;
  }

  /** The script may have left files of its own there. */
  @Override
  public void close() {
    if (folder.isPresent()) {
      try (Stream<Path> all = Files.walk(folder.get())) {
        for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
          Files.deleteIfExists(path);
        }
      } catch (IOException | UncheckedIOException e) {
        LOG.debug("cannot remove {}: {}", folder.get(), e.toString());
      }
    }
  }
}
