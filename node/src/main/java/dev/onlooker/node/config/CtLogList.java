package dev.onlooker.node.config;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The Certificate Transparency log list, version 3. */
final class CtLogList {
  private final List<LogConfig> logs = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private final Set<String> unusable = new HashSet<>();
  private int retired;

  private CtLogList() {}

  static LogList read(Setting root) {
    if (!root.get("operators").isSet()) {
      throw root.get("operators").missing();
    }
    var list = new CtLogList();
    for (Setting operator : root.get("operators").items()) {
      operator.get("logs").items().forEach(log -> list.add(log, SourceType.RFC6962, "url", "url"));
      operator
          .get("tiled_logs")
          .items()
          .forEach(log -> list.add(log, SourceType.STATIC_CT, "submission_url", "monitoring_url"));
    }
    return new LogList(
        list.logs,
        list.notes,
        list.retired,
        root.get("log_list_timestamp").ifSet(time -> time.as(Durations::time)),
        list.unusable);
  }

  private static Listing listing(Setting log) {
    Setting frozen = log.get("state").get("readonly");
    return new Listing(
        frozen.isSet() ? Life.FINISHED : Life.USABLE,
        log.get("temporal_interval").get("end_exclusive").ifSet(end -> end.as(Durations::time)),
        frozen.get("final_tree_head").ifSet(CtLogList::finalHead).stream().toList(),
        Optional.empty(),
        0);
  }

  static TreeState finalHead(Setting head) {
    return new TreeState(
        head.get("tree_size").as(size -> Text.size(size, "tree_size")),
        head.get("sha256_root_hash").as(root -> Hash.fromBase64(root, "the root")));
  }

  private void add(Setting log, SourceType type, String namedBy, String readAt) {
    if (log.get("state").get("retired").isSet() || log.get("state").get("rejected").isSet()) {
      retired++;
      return;
    }
    // A CT log's origin is the URL that takes its submissions, less the scheme and the last slash.
    String origin =
        log.get(namedBy)
            .as(text -> LogReader.origin(text.replaceAll("^\\w+://|/+$", ""), Optional.of(type)));
    URI url = log.get(readAt).as(text -> LogReader.prefix(Urls.parse(text), type));
    try {
      logs.add(
          LogConfig.of(
                  origin,
                  List.of(NoteKey.parse(log.get("key").text())),
                  Optional.of(type),
                  Optional.of(url))
              .with(listing(log)));
    } catch (MalformedException e) {
      unusable.add(origin);
      // The list serves browsers, which may accept kinds of key that we do not.
      notes.add(log.get("key").error(origin + " is left out: " + e.getMessage()).getMessage());
    }
  }
}
