package dev.onlooker.node.cli.verify;

import dev.onlooker.node.config.Certificates;
import dev.onlooker.node.config.ConfigException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how far an archive may unpack, and whose time-stamps in it count. */
final class ArchiveOptions {
  @Option(
      names = "--tsa",
      paramLabel = "FILE",
      description = "PEM certificates of the time-stamping authorities that you trust.")
  private @Nullable Path authorities;

  @Option(
      names = "--max-unpacked",
      paramLabel = "MIB",
      description = "The most that it may unpack to. The default is 4096.")
  private int mebibytes = 4096;

  List<X509Certificate> authorities() {
    return authorities == null ? List.of() : Certificates.read("--tsa", authorities);
  }

  long mostBytes() {
    if (mebibytes < 0) {
      throw new ConfigException("--max-unpacked cannot be negative");
    }
    return (long) mebibytes << 20;
  }
}
