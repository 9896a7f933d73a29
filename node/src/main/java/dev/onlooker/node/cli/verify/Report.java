package dev.onlooker.node.cli.verify;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * What a {@code verify} command found, for people and for programs.
 *
 * @param verdict what is verified, if there is no flaw
 * @param flaw why it is not verified; the rest is worth showing even so
 */
record Report(String verdict, List<String> lines, ObjectNode json, Optional<String> flaw) {
  /** A flaw, with nothing else to show. */
  static Report refusal(String flaw) {
    return new Report("", List.of(), Json.object(), Optional.of(flaw));
  }

  static ObjectNode describe(Head head, ObjectNode json) {
    return json.put("size", head.size()).put("root", head.root().base64());
  }

  void printJson(PrintWriter out) {
    ObjectNode all = Json.object().put("verified", flaw.isEmpty());
    flaw.ifPresent(why -> all.put("reason", why));
    out.println(all.<ObjectNode>setAll(json).toPrettyString());
  }

  void printText(Path file, PrintWriter out) {
    out.println(
        Text.printable(
            flaw.map(why -> "NOT VERIFIED: " + file + ": " + why).orElse("VERIFIED: " + verdict)));
    lines.forEach(line -> out.println(Text.printable(line)));
  }
}
