package dev.onlooker.node.cli;

import dev.onlooker.monitor.archive.Audit;
import dev.onlooker.monitor.archive.PackageVerifier;
import dev.onlooker.node.config.Certificates;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "package",
    description =
        "Check an evidence package under its witness's key, and print a report for an auditor.")
final class VerifyPackageCommand extends Verification {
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

  @Override
  Report verify(Path file, Trust trust) throws MalformedException, BadSignatureException {
    if (trust.anyWitnesses().isEmpty()) {
      throw new ConfigException(
          "a package is signed by its witness; give that witness's key with --witness");
    }
    if (file.toString().equals("-")) {
      throw new ConfigException("a zip file cannot be read from standard input; give its name");
    }
    Function<String, List<NoteKey>> logKeys =
        origin -> trust.keysOf(origin).stream().filter(key -> !key.isWitnessKey()).toList();
    List<X509Certificate> trusted =
        authorities == null ? List.of() : Certificates.read("--tsa", authorities);
    try {
      Audit audit =
          PackageVerifier.verify(
              file,
              new PackageVerifier.Trusted(trust.anyWitnesses(), logKeys, trusted),
              (long) mebibytes << 20);
      return new AuditReport(
              audit, !logKeys.apply(audit.log().origin()).isEmpty(), !trusted.isEmpty())
          .report();
    } catch (IOException e) {
      throw new ConfigException("cannot read " + file + ": " + DurableFiles.reason(e));
    }
  }
}
