package dev.onlooker.node.cli;

import dev.onlooker.monitor.archive.Audit;
import dev.onlooker.monitor.archive.PackageVerifier;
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
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "package",
    description =
        "Check an evidence package under its witness's key, and print a report for an auditor.")
final class VerifyPackageCommand extends Verification {
  @Mixin private ArchiveOptions archive;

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
    List<X509Certificate> trusted = archive.authorities();
    try {
      Audit audit =
          PackageVerifier.verify(
              file,
              new PackageVerifier.Trusted(trust.anyWitnesses(), logKeys, trusted),
              archive.mostBytes());
      return new AuditReport(
              audit, !logKeys.apply(audit.log().origin()).isEmpty(), !trusted.isEmpty())
          .report();
    } catch (IOException e) {
      throw new ConfigException("cannot read " + file + ": " + DurableFiles.reason(e));
    }
  }
}
