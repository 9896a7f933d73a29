package dev.onlooker.node.cli.verify;

import dev.onlooker.monitor.archive.Audit;
import dev.onlooker.monitor.archive.PackageVerifier;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.verify.TrustedKeys;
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
final class VerifyPackageCommand extends VerifySubcommand {
  @Mixin private ArchiveOptions archive;

  @Override
  String askForKey() {
    return "a package is signed by its witness; give that witness's key with --witness";
  }

  @Override
  Report verify(Path file, TrustedKeys trusted) throws MalformedException, BadSignatureException {
    if (anyWitnesses(trusted).isEmpty()) {
      throw new ConfigException(askForKey());
    }
    if (file.toString().equals("-")) {
      throw new ConfigException("a zip file cannot be read from standard input; give its name");
    }
    TextFile.requireRegular(file);
    Function<String, List<NoteKey>> logKeys =
        origin -> trusted.keysOf(origin).stream().filter(key -> !key.isWitnessKey()).toList();
    List<X509Certificate> authorities = archive.authorities();
    try {
      Audit audit =
          PackageVerifier.verify(
              file,
              new PackageVerifier.Trusted(anyWitnesses(trusted), logKeys, authorities),
              archive.mostBytes());
      return new PackageReport(
              audit, !logKeys.apply(audit.log().origin()).isEmpty(), !authorities.isEmpty())
          .report();
    } catch (IOException e) {
      throw new ConfigException("cannot read " + file + ": " + DurableFiles.reason(e));
    }
  }
}
