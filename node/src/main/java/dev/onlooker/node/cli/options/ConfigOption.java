package dev.onlooker.node.cli.options;

import dev.onlooker.node.config.Config;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The {@code --config} option. */
public final class ConfigOption {
  @Option(
      names = "--config",
      required = true,
      paramLabel = "FILE",
      description = "The node's configuration.")
  private Path file;

  public ConfigOption() {}

  public ConfigOption(Path file) {
    this.file = file;
  }

  public Path file() {
    return file;
  }

  public Config read() {
    return Config.read(file, System.getenv());
  }
}
