package dev.onlooker.monitor.trail.input;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * The bytes of a trail, or of one part of it.
 *
 * @param name what to call it in an error; empty if there is only the one
 * @param file where it lies as it is, for a format that cannot be read in one pass
 */
public record Input(String name, Opener opener, Optional<Path> file) {
  /** Gives the bytes, from their start. */
  public interface Opener {
    InputStream open() throws IOException;
  }

  public static Input of(String name, Path file) {
    return new Input(
        name, () -> Files.newInputStream(file), Optional.of(file).filter(Files::isRegularFile));
  }

  public static Input of(byte[] content) {
    return new Input("", () -> new ByteArrayInputStream(content), Optional.empty());
  }
}
