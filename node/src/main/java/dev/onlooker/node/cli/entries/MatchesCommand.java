package dev.onlooker.node.cli.entries;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.cli.client.AdminClient;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.terminal.AlertViews;
import dev.onlooker.node.cli.terminal.CommandException;
import dev.onlooker.node.cli.terminal.TextTable;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.note.Cosignatures;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "matches",
    description = "List, show and save the entries that matched a running node's watch list.",
    synopsisSubcommandLabel = "[COMMAND]")
public final class MatchesCommand implements Runnable {
  private static final int WIDEST_CELL = 48;
  private static final String LOG = "The log's origin, or its ID.";
  private static final String INDEX = "The entry's index in that log.";

  @Spec private CommandSpec spec;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      scope = CommandLine.ScopeType.INHERIT,
      description = "The node's configuration. Required.")
  private @Nullable Path file;

  @Option(names = "--json", scope = CommandLine.ScopeType.INHERIT, description = "Print JSON.")
  private boolean json;

  @Mixin private MatchListOptions filter;

  @Override
  public void run() {
    print(filter, filter.fetch(node(), json));
  }

  @Command(name = "list", description = "Print the matches, newest first. This is the default.")
  void list(@Mixin MatchListOptions wanted) {
    if (!filter.isUnset()) {
      throw new ConfigException("give the options of \"list\" after that word, or leave it out");
    }
    print(wanted, wanted.fetch(node(), json));
  }

  private void print(MatchListOptions wanted, ObjectNode page) {
    if (json) {
      printJson(page);
      return;
    }
    if (page.path("matches").isEmpty()) {
      line(
          wanted.isUnset()
              ? "No entry has matched yet. \"onlooker status\" shows how far each log is read."
              : "There is no such match.");
      return;
    }
    var table = new TextTable("FOUND", "MATCHED", "ITEM", "LOG", "INDEX", "NOTE");
    for (JsonNode match : page.path("matches")) {
      table.add(
          AlertViews.time(match, "foundAt"),
          cell(match, "matched"),
          cell(match, "item"),
          match.path("origin").asText(),
          match.path("index"),
          note(match));
    }
    table.print(out());
    if (page.hasNonNull("next")) {
      line("There are more: add --cursor " + page.path("next").asText() + ", or --all.");
    }
  }

  private static String cell(JsonNode match, String field) {
    String text = match.path(field).asText();
    return text.isEmpty() ? "-" : Text.clip(text, WIDEST_CELL);
  }

  private static String note(JsonNode match) {
    if (match.path("item").asText().isEmpty()) {
      return "its names cannot be read";
    }
    return match.path("expected").asBoolean() ? "expected" : "";
  }

  @Command(name = "show", description = "Print all that is known of one match.")
  void show(
      @Parameters(paramLabel = "LOG", description = LOG) String log,
      @Parameters(paramLabel = "INDEX", description = INDEX) long index) {
    JsonNode match = node().get(path(log, index));
    if (json) {
      printJson(match);
    } else {
      MatchText.full(match).forEach(out()::println);
    }
  }

  @Command(
      name = "save",
      description =
          "Write a match's proof, entry and certificate, and print the command that checks them.")
  void save(
      @Parameters(paramLabel = "LOG", description = LOG) String log,
      @Parameters(paramLabel = "INDEX", description = INDEX) long index,
      @Option(
              names = "--out",
              paramLabel = "DIR",
              defaultValue = ".",
              description = "The folder for them (default: this one).")
          Path folder) {
    AdminClient node = node();
    String path = path(log, index);
    JsonNode match = node.get(path);
    byte[] proof = node.download(path + "/proof");
    MatchFiles.makeFolder(folder);
    MatchFiles files = MatchFiles.in(folder, match.path("origin").asText(), index);
    ObjectNode saved = Json.object();
    save(files.proof(), proof, "proof", saved);
    save(files.entry(), node.download(path + "/entry"), "entry", saved);
    if (match.has("certificateSha256")) {
      save(files.certificate(), node.download(path + "/certificate"), "certificate", saved);
    }
    List<String> logKeys = keys(node.getIfThere("/v1/logs/" + idOf(log)));
    String command =
        files.verifyCommand(
            // The node forgets the keys of a log that is removed, but not its matches.
            logKeys.isEmpty() ? List.of("KEY") : logKeys,
            cosigners(proof, keys(node.get("/v1/witness"))));
    if (json) {
      printJson(saved.put("command", command));
    } else {
      saved.forEach(written -> line("Wrote " + written.asText()));
      line("To check the proof offline:");
      line("  " + command);
    }
  }

  private static void save(Path file, byte[] content, String name, ObjectNode saved) {
    MatchFiles.write(file, content);
    saved.put(name, file.toString());
  }

  private static List<String> keys(JsonNode owner) {
    return owner.path("keys").valueStream().map(JsonNode::asText).toList();
  }

  /** A key that is newer than the match has not signed its head, and would fail the check. */
  private static List<String> cosigners(byte[] proof, List<String> keys) {
    try {
      Note head = Note.parse(TlogProof.parse(new String(proof, UTF_8)).checkpoint().toArray());
      return keys.stream().filter(key -> hasCosigned(key, head)).toList();
    } catch (MalformedException e) {
      throw new CommandException("the node's proof is damaged: " + e.getMessage());
    }
  }

  private static boolean hasCosigned(String key, Note head) {
    try {
      Cosignatures.verify(head, NoteKey.parse(key));
      return true;
    } catch (MalformedException | BadSignatureException e) {
      return false;
    }
  }

  private static String path(String log, long index) {
    if (index < 0) {
      throw new ConfigException("an index cannot be negative");
    }
    return "/v1/matches/" + idOf(log) + "/" + index;
  }

  private static String idOf(String log) {
    return log.matches("\\p{XDigit}{64}") ? log.toLowerCase(Locale.ROOT) : Log.idOf(log);
  }

  private AdminClient node() {
    if (file == null) {
      throw new ConfigException("give the node's configuration with --config");
    }
    return new AdminClient(new ConfigOption(file));
  }

  private void printJson(JsonNode value) {
    Json.pretty(value).lines().map(MatchText::escaped).forEach(out()::println);
  }

  private void line(String text) {
    out().println(Text.printable(text));
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }
}
