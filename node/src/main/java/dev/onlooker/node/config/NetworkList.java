package dev.onlooker.node.config;

import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/**
 * The witness network's {@code logs/v0}: for each log, vkey, an optional origin, qpd and contact.
 */
final class NetworkList {
  private record Line(int number, String text) {}

  private final String source;
  private final Deque<Line> lines = new ArrayDeque<>();
  private int at = 1;

  private NetworkList(String source, String text) {
    this.source = source;
    int number = 0;
    for (Iterator<String> all = text.lines().iterator(); all.hasNext(); ) {
      var line = new Line(++number, all.next().strip());
      if (!line.text.isEmpty() && !line.text.startsWith("#")) {
        lines.add(line);
      }
    }
  }

  static LogList read(String source, String text) {
    var list = new NetworkList(source, text);
    try {
      return new LogList(list.logs(), List.of());
    } catch (MalformedException e) {
      throw new ConfigException(list.source + ":" + list.at + ": " + e.getMessage());
    }
  }

  private List<LogConfig> logs() throws MalformedException {
    if (lines.isEmpty() || !next().equals("logs/v0")) {
      throw new MalformedException(
          "expected \"logs/v0\", omniwitness's \"Logs:\" or a CT log list in JSON");
    }
    var logs = new ArrayList<LogConfig>();
    while (!lines.isEmpty()) {
      NoteKey key = NoteKey.parse(value("vkey"));
      String name =
          key.name().orElseThrow(() -> new MalformedException("expected a vkey, with its name"));
      String origin = isNext("origin") ? LogReader.origin(value("origin"), Optional.empty()) : name;
      if (!value("qpd").matches("[1-9][0-9]{0,9}")) {
        throw new MalformedException("qpd must be a whole number from 1 up");
      }
      value("contact");
      logs.add(LogConfig.of(origin, List.of(key), Optional.empty(), Optional.empty()));
    }
    return logs;
  }

  private boolean isNext(String keyword) {
    return !lines.isEmpty() && lines.element().text.split("\\s", 2)[0].equals(keyword);
  }

  private String value(String keyword) throws MalformedException {
    if (!isNext(keyword)) {
      throw new MalformedException(
          "expected \""
              + keyword
              + "\" but found "
              + (lines.isEmpty() ? "the end of the list" : Text.quote(next())));
    }
    return next().substring(keyword.length()).strip();
  }

  private String next() {
    Line line = lines.remove();
    at = line.number;
    return line.text;
  }
}
