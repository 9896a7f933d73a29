package dev.onlooker.node.config;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.witness.note.NoteKey;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** omniwitness's {@code logs.yaml}. */
final class OmniwitnessList {
  private static final Map<String, SourceType> FEEDERS =
      Map.of(
          "tiles",
          SourceType.TILES,
          "sumdb",
          SourceType.SUMDB,
          "rekor",
          SourceType.REKOR_V1,
          "serverless",
          SourceType.SERVERLESS,
          "pixel",
          SourceType.PIXEL);

  private OmniwitnessList() {}

  static LogList read(Setting root) {
    var list =
        new LogList(new ArrayList<>(), new ArrayList<>(), 0, Optional.empty(), new HashSet<>());
    if (!root.get("Logs").isSet()) {
      throw root.get("Logs").missing();
    }
    for (Setting entry : root.get("Logs").items()) {
      NoteKey key = entry.get("PublicKey").as(NoteKey::parse);
      Setting written = entry.get("Origin");
      String origin =
          written.isSet()
              ? written.as(text -> LogReader.origin(text, Optional.empty()))
              : key.name().orElseThrow(written::missing);
      String feeder = entry.get("Feeder").or("none", text -> text.toLowerCase(Locale.ROOT));
      Optional<SourceType> type = Optional.ofNullable(FEEDERS.get(feeder));
      if (type.isEmpty() && !feeder.equals("none")) {
        list.unusable().add(origin);
        list.notes()
            .add(
                entry
                    .get("Feeder")
                    .error("unknown feeder, so this log is not polled")
                    .getMessage());
      }
      Optional<URI> url =
          type.map(kind -> entry.get("URL").as(text -> LogReader.prefix(Urls.parse(text), kind)));
      list.logs().add(LogConfig.of(origin, List.of(key), type, url));
    }
    return list;
  }
}
