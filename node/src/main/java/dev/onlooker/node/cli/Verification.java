package dev.onlooker.node.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.KeyArgument;
import dev.onlooker.node.config.TextFile;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * What every {@code verify} command shares: a file, the user's keys, and a verdict in two forms.
 */
abstract class Verification implements Callable<Integer> {
  private static final int MAX_FILE = 4 << 20;

  /** What was verified, for people and for programs. */
  record Report(List<String> lines, ObjectNode json) {}

  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
  private Path file;

  @Option(
      names = "--key",
      required = true,
      paramLabel = "KEY",
      description =
          "The log's key: a vkey, a PEM or base64 public key, a hex Ed25519 key, or a file that"
              + " holds one. May be repeated.")
  private List<String> keys;

  @Option(names = "--json", description = "Print the verdict as JSON.")
  private boolean json;

  abstract Report verify(byte[] content, List<NoteKey> logKeys)
      throws MalformedException, BadSignatureException;

  @Override
  public final Integer call() {
    // A bare ECDSA key does not say whether it is a CT log's, so it is tried both ways.
    List<NoteKey> logKeys =
        readKeys("--key", keys).stream()
            .flatMap(
                key -> key.name().isPresent() ? Stream.of(key) : Stream.of(key, key.forCt(null)))
            .distinct()
            .toList();
    PrintWriter out = spec.commandLine().getOut();
    try {
      Report report = verify(TextFile.readBytes(file, MAX_FILE), logKeys);
      if (json) {
        out.println(
            Json.object().put("verified", true).<ObjectNode>setAll(report.json).toPrettyString());
      } else {
        report.lines.forEach(line -> out.println(Text.printable(line)));
      }
      return Main.OK;
    } catch (MalformedException | BadSignatureException e) {
      out.println(
          json
              ? Json.object().put("verified", false).put("reason", e.getMessage()).toPrettyString()
              : Text.printable("NOT VERIFIED: " + file + ": " + e.getMessage()));
      return Main.FAILED;
    }
  }

  static List<NoteKey> readKeys(String option, List<String> arguments) {
    var read = new ArrayList<NoteKey>();
    for (String argument : arguments) {
      try {
        read.add(KeyArgument.read(argument, Path.of("")));
      } catch (MalformedException e) {
        throw new ConfigException(option + ": " + e.getMessage());
      }
    }
    return read;
  }

  static ObjectNode describe(Head head, ObjectNode json) {
    return json.put("size", head.size()).put("root", head.root().base64());
  }
}
