package dev.onlooker.node.cli.verify;

import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.format.TrailType;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.monitor.verify.TrailVerdict;
import dev.onlooker.monitor.verify.TrailVerifier;
import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.ProgressLine;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.KeyArgument;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.verify.HeadVerdict;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "trail",
    sortOptions = false,
    description =
        "Check an agent's audit trail by its format's rules, and against what a witness attested."
            + " FILE may be a folder of rotated files.")
final class VerifyTrailCommand extends VerifySubcommand {
  private static final Input STANDARD_INPUT = new Input("", () -> System.in, Optional.empty());

  @Option(
      names = "--format",
      paramLabel = "NAME",
      description = "Its format, if that is not detected.")
  private @Nullable String format;

  @Option(
      names = "--checkpoint",
      paramLabel = "FILE",
      description =
          "A head that a witness attested, which the trail must extend. Needs --witness or"
              + " --policy.")
  private @Nullable Path checkpoint;

  @Option(
      names = "--prove",
      paramLabel = "N",
      description = "Give the inclusion proof of record N, counting from 1.")
  private @Nullable Long prove;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "With --prove and --checkpoint, write it as a tlog-proof.")
  private @Nullable Path out;

  @Option(
      names = "--against",
      paramLabel = "FILE",
      description = "Another copy, in which to look for a conflicting signed record.")
  private @Nullable Path other;

  @Option(
      names = "--partial",
      description = "Let a chain begin past its genesis, as in a rotated file.")
  private boolean partial;

  @Option(
      names = "--hmac-key",
      paramLabel = "FILE",
      description = "The secret of an agt file sink.")
  private @Nullable Path secret;

  @Mixin private ArchiveOptions archive;

  @Mixin private HeadOptions heads;
  private Keyring keyring = Keyring.EMPTY;

  @Override
  TrustedKeys trusted(List<String> keys, List<String> witnesses, Optional<Path> policy) {
    for (String key : keys) {
      try {
        keyring = keyring.and(KeyArgument.keyring(key, Path.of("")));
      } catch (MalformedException e) {
        throw new ConfigException("--key: " + e.getMessage());
      }
    }
    if ((checkpoint == null) != (witnesses.isEmpty() && policy.isEmpty())) {
      throw new ConfigException("--checkpoint needs --witness or --policy, and they need it");
    }
    if ((prove != null && prove < 1) || (out != null && (prove == null || checkpoint == null))) {
      throw new ConfigException(
          "--prove counts from 1, and --out needs both --prove and --checkpoint");
    }
    return readKeys(List.of(), witnesses, policy);
  }

  @Override
  Report verify(Path file, TrustedKeys trusted) throws MalformedException {
    Optional<TrailType> type = Optional.ofNullable(format).map(VerifyTrailCommand::typeNamed);
    Optional<HeadVerdict> attested =
        checkpoint == null ? Optional.empty() : Optional.of(attested(checkpoint, trusted));
    var verifier = new TrailVerifier(rules());
    type.ifPresent(verifier::format);
    attested.ifPresent(verifier::extending);
    if (prove != null) {
      verifier.proving(prove - 1);
    }
    TrailVerdict verdict = read(file, verifier);
    if (verdict instanceof TrailVerdict.Invalid invalid) {
      return TrailReport.of(invalid);
    }
    if (!(verdict instanceof TrailVerdict.WellFormed trail)) {
      return Report.refusal("it has no records");
    }
    Report report = TrailReport.of(trail, heads);
    if (prove != null && report.flaw().isEmpty()) {
      if (trail.proof().isEmpty()) {
        throw new ConfigException(
            "--prove: the "
                + (attested.isPresent() ? "checkpoint" : "trail")
                + " has no record "
                + prove);
      }
      if (out != null) {
        write(trail.tlogProof().orElseThrow(), out);
      }
    }
    return report;
  }

  private static HeadVerdict attested(Path file, TrustedKeys trusted) throws MalformedException {
    try {
      byte[] content = read(file);
      return SavedHead.ofTrail(content, HeadOptions.trailVerifier(trusted)::verify);
    } catch (MalformedException | BadSignatureException | UnknownLogException e) {
      throw new MalformedException("--checkpoint " + file + ": " + e.getMessage());
    }
  }

  private Rules rules() {
    return new Rules(
        keyring,
        Optional.ofNullable(secret).map(file -> Bytes.utf8(SecretFile.read(file))),
        archive.authorities(),
        partial,
        false,
        0,
        archive.mostBytes(),
        Rules.of(keyring).conflicts());
  }

  private TrailVerdict read(Path file, TrailVerifier verifier) {
    if (other != null && isStandardInput(other)) {
      verifier.against(STANDARD_INPUT);
    } else if (other != null) {
      requireContent(other);
      verifier.against(other);
    }
    var records = new AtomicLong();
    verifier.onProgress(records::lazySet);
    var progress = new ProgressLine(() -> String.format(Locale.ROOT, "%,d records", records.get()));
    try (progress) {
      return isStandardInput(file) ? verifier.verify(STANDARD_INPUT) : verifier.verify(file);
    } catch (TrailVerifier.UnreadableCopyException e) {
      throw new ConfigException("cannot read " + other + ": " + DurableFiles.reason(e.reason()));
    } catch (IOException e) {
      throw new ConfigException("cannot read " + file + ": " + DurableFiles.reason(e));
    }
  }

  /** No conflict with a copy that holds nothing would read as if the two agreed. */
  private static void requireContent(Path copy) {
    String[] inFolder = copy.toFile().list();
    if (inFolder == null
        ? Files.isRegularFile(copy) && copy.toFile().length() == 0
        : inFolder.length == 0) {
      throw new ConfigException("--against: " + copy + " is empty, so there is nothing to compare");
    }
  }

  private static boolean isStandardInput(Path file) {
    return file.toString().equals("-");
  }

  private static void write(TlogProof proof, Path file) {
    try {
      DurableFiles.publish(file, proof.encode());
    } catch (IOException e) {
      throw new CommandException("cannot write " + file + ": " + DurableFiles.reason(e));
    }
  }

  private static TrailType typeNamed(String name) {
    return OptionValues.oneOf("--format", name, List.of(TrailType.values()), TrailType::id);
  }
}
