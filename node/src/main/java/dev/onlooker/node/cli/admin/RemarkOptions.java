package dev.onlooker.node.cli.admin;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Json;
import picocli.CommandLine.Option;

/** Who is acting on an alert or a log, and why. Both go into the alert's signed history. */
final class RemarkOptions {
  @Option(
      names = "--by",
      paramLabel = "NAME",
      description = "Who you are. The default is your login name.")
  private String by = System.getProperty("user.name", "");

  @Option(
      names = "--note",
      paramLabel = "TEXT",
      description = "What you found, or are doing about it.")
  private String note = "";

  ObjectNode toJson() {
    return Json.object().put("by", by).put("note", note);
  }
}
