package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * What every {@code verify} command shares: a file, the user's keys, and a verdict in two forms.
 */
abstract class Verification implements Callable<Integer> {
  private static final int MAX_FILE = 4 << 20;

  /**
   * What was found, for people and for programs.
   *
   * @param flaw why it is not verified, where the rest is worth showing even so
   */
  record Report(String verdict, List<String> lines, ObjectNode json, Optional<String> flaw) {}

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

  abstract Report verify(Path file, Trust trust) throws MalformedException, BadSignatureException;

  Trust trust(List<String> keys, List<String> witnesses, Optional<Path> policy) {
    if (keys.isEmpty() && witnesses.isEmpty() && policy.isEmpty()) {
      throw new ConfigException("give the log's key with --key, or a policy with --policy");
    }
    return Trust.of(keys, witnesses, policy);
  }

  static byte[] read(Path file) throws MalformedException {
    return TextFile.readBytes(file, MAX_FILE);
  }

  @Override
  public final Integer call() {
    Trust trust = trust(keys, witnesses, Optional.ofNullable(policy));
    Report report;
    try {
      report = verify(file, trust);
    } catch (MalformedException | BadSignatureException e) {
      report =
          new Report("", List.of(), Json.object(), Optional.of(String.valueOf(e.getMessage())));
    }
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      ObjectNode verdict = Json.object().put("verified", report.flaw.isEmpty());
      report.flaw.ifPresent(flaw -> verdict.put("reason", flaw));
      out.println(verdict.<ObjectNode>setAll(report.json).toPrettyString());
    } else {
      out.println(
          Text.printable(
              report
                  .flaw
                  .map(flaw -> "NOT VERIFIED: " + file + ": " + flaw)
                  .orElse("VERIFIED: " + report.verdict)));
      report.lines.forEach(line -> out.println(Text.printable(line)));
    }
    return report.flaw.isEmpty() ? Main.OK : Main.FAILED;
  }

  static ObjectNode describe(Head head, ObjectNode json) {
    return json.put("size", head.size()).put("root", head.root().base64());
  }
}
