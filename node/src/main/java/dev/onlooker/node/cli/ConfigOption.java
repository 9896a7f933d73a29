package dev.onlooker.node.cli;

import dev.onlooker.node.config.Config;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The {@code --config} option. */
final class ConfigOption {
  @Option(
      names = "--config",
      required = true,
      paramLabel = "FILE",
      description = "The node's configuration.")
  private Path file;

  ConfigOption() {}

  ConfigOption(Path file) {
    this.file = file;
  }

  Path file() {
    return file;
  }

  Config read() {
    return Config.read(file, System.getenv());
  }
}
