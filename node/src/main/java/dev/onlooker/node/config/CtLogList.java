package dev.onlooker.node.config;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The Certificate Transparency log list, version 3. */
final class CtLogList {
  private CtLogList() {}

  static LogList read(Setting root) {
    var list = new LogList(new ArrayList<>(), new ArrayList<>());
    if (!root.get("operators").isSet()) {
      throw root.get("operators").missing();
    }
    for (Setting operator : root.get("operators").items()) {
      operator.get("logs").items().forEach(log -> add(list, log, SourceType.RFC6962, "url", "url"));
      operator
          .get("tiled_logs")
          .items()
          .forEach(log -> add(list, log, SourceType.STATIC_CT, "submission_url", "monitoring_url"));
    }
    return list;
  }

  private static void add(
      LogList list, Setting log, SourceType type, String namedBy, String readAt) {
    if (log.get("state").get("retired").isSet() || log.get("state").get("rejected").isSet()) {
      return;
    }
    // A CT log's origin is the URL that takes its submissions, less the scheme and the last slash.
    String origin =
        log.get(namedBy)
            .as(text -> LogReader.origin(text.replaceAll("^\\w+://|/+$", ""), Optional.of(type)));
    URI url = log.get(readAt).as(text -> LogReader.prefix(Urls.parse(text), type));
    try {
      list.logs()
          .add(
              LogConfig.of(
                  origin,
                  List.of(NoteKey.parse(log.get("key").text())),
                  Optional.of(type),
                  Optional.of(url)));
    } catch (MalformedException e) {
      // The list serves browsers, which may accept kinds of key that we do not.
      list.notes()
          .add(log.get("key").error(origin + " is left out: " + e.getMessage()).getMessage());
    }
  }
}
