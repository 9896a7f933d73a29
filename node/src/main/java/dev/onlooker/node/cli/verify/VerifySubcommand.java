package dev.onlooker.node.cli.verify;

import dev.onlooker.node.cli.options.OptionValues;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.PolicyFile;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * The base of each {@code verify} command: reads a file and the trusted keys, and prints a report.
 */
abstract class VerifySubcommand implements Callable<Integer> {
  private static final int MAX_FILE = 4 << 20;

  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
  private Path file;

  @Option(
      names = "--key",
      paramLabel = "KEY",
      description =
          "The log's key: a vkey, a PEM or base64 public key, a hex Ed25519 key, or a file that"
              + " holds one. May be repeated.")
  private List<String> keys = new ArrayList<>();

  @Option(
      names = "--witness",
      paramLabel = "VKEY",
      description = "A witness's key. May be repeated.")
  private List<String> witnesses = new ArrayList<>();

  @Option(
      names = "--policy",
      paramLabel = "FILE",
      description =
          "A C2SP or Sigsum policy, for the keys of logs and witnesses and for the quorum.")
  private @Nullable Path policy;

  @Option(names = "--json", description = "Print the verdict as JSON.")
  private boolean json;

  abstract Report verify(Path file, TrustedKeys trusted)
      throws MalformedException, BadSignatureException, UnknownLogException;

  TrustedKeys trusted(List<String> keys, List<String> witnesses, Optional<Path> policy) {
    if (keys.isEmpty() && witnesses.isEmpty() && policy.isEmpty()) {
      throw new ConfigException(askForKey());
    }
    return readKeys(keys, witnesses, policy);
  }

  /** What to tell a user who gave no key at all. */
  String askForKey() {
    return "give the log's key with --key, or a policy with --policy";
  }

  static TrustedKeys readKeys(List<String> keys, List<String> witnesses, Optional<Path> policy) {
    return new TrustedKeys(
        OptionValues.keys("--key", keys),
        OptionValues.witnesses(witnesses),
        policy.map(PolicyFile::read));
  }

  /** Where only a witness's key makes sense, it may be given with {@code --key} too. */
  static List<NoteKey> anyWitnesses(TrustedKeys trusted) {
    return Stream.concat(
            trusted.allWitnesses().stream(),
            trusted.logKeys().stream().filter(NoteKey::isWitnessKey))
        .toList();
  }

  /** A log that the policy lacks is a flaw of the file. With no policy, it is wrong usage. */
  static String flawOf(UnknownLogException unknown, TrustedKeys trusted) {
    if (trusted.policy().isEmpty()) {
      throw noLogKey();
    }
    return "the policy has no log " + Text.quote(unknown.origin()) + "; give its key with --key";
  }

  static ConfigException noLogKey() {
    return new ConfigException("give the log's key with --key");
  }

  static byte[] read(Path file) throws MalformedException {
    return TextFile.readBytes(file, MAX_FILE);
  }

  @Override
  public final Integer call() {
    Report report = report(trusted(keys, witnesses, Optional.ofNullable(policy)));
    if (json) {
      report.printJson(spec.commandLine().getOut());
    } else {
      report.printText(file, spec.commandLine().getOut());
    }
    return report.flaw().isEmpty() ? ExitCode.OK : ExitCode.FAILED;
  }

  private Report report(TrustedKeys trusted) {
    try {
      return verify(file, trusted);
    } catch (MalformedException | BadSignatureException e) {
      return Report.refusal(String.valueOf(e.getMessage()));
    } catch (UnknownLogException e) {
      return Report.refusal(flawOf(e, trusted));
    }
  }
}
