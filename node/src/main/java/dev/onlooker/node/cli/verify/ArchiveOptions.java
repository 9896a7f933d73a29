package dev.onlooker.node.cli.verify;

import dev.onlooker.node.config.Certificates;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.Sizes;
import dev.onlooker.witness.wire.MalformedException;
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
      paramLabel = "SIZE",
      description = "The most that it may unpack to, in MiB or with a unit. The default is 4GiB.")
  private String most = "4GiB";

  List<X509Certificate> authorities() {
    return authorities == null ? List.of() : Certificates.read("--tsa", authorities);
  }

  long mostBytes() {
    try {
      return Sizes.parse(most);
    } catch (MalformedException e) {
      throw new ConfigException("--max-unpacked: " + e.getMessage());
    }
  }
}
