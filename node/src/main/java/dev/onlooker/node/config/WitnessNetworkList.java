package dev.onlooker.node.config;

import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * The witness network's {@code logs/v0}: for each log, vkey, an optional origin, qpd and contact.
 */
final class WitnessNetworkList {
  private final String source;
  private final Iterator<String> lines;

  /** The next line that says anything, and its number. Empty at the end. */
  private String ahead = "";

  private int aheadAt;
  private int at = 1;

  private WitnessNetworkList(String source, String text) {
    this.source = source;
    this.lines = text.lines().iterator();
    lookAhead();
  }

  private void lookAhead() {
    for (ahead = ""; ahead.isEmpty() && lines.hasNext(); aheadAt++) {
      String line = lines.next().strip();
      ahead = line.startsWith("#") ? "" : line;
    }
  }

  static LogList read(String source, String text, boolean withQpd, UnaryOperator<LogConfig> share) {
    var list = new WitnessNetworkList(source, text);
    try {
      return new LogList(list.logs(withQpd, share), List.of());
    } catch (MalformedException e) {
      throw new ConfigException(list.source + ":" + list.at + ": " + e.getMessage());
    }
  }

  private List<LogConfig> logs(boolean withQpd, UnaryOperator<LogConfig> share)
      throws MalformedException {
    if (ahead.isEmpty() || !next().equals("logs/v0")) {
      throw new MalformedException(
          "expected \"logs/v0\", omniwitness's \"Logs:\" or a CT log list in JSON");
    }
    var logs = new ArrayList<LogConfig>();
    while (!ahead.isEmpty()) {
      NoteKey key = NoteKey.parse(value("vkey"));
      String name =
          key.name().orElseThrow(() -> new MalformedException("expected a vkey, with its name"));
      String origin = isNext("origin") ? LogReader.origin(value("origin"), Optional.empty()) : name;
      String qpd = value("qpd");
      if (!qpd.matches("[1-9][0-9]{0,9}")) {
        throw new MalformedException("qpd must be a whole number from 1 up");
      }
      value("contact");
      logs.add(
          share.apply(
              LogConfig.of(origin, List.of(key), Optional.empty(), Optional.empty())
                  .with(withQpd ? Listing.limitedTo(Long.parseLong(qpd)) : Listing.NONE)));
    }
    return logs;
  }

  private boolean isNext(String keyword) {
    return ahead.startsWith(keyword)
        && (ahead.length() == keyword.length()
            || Character.isWhitespace(ahead.charAt(keyword.length())));
  }

  private String value(String keyword) throws MalformedException {
    if (!isNext(keyword)) {
      throw new MalformedException(
          "expected \""
              + keyword
              + "\" but found "
              + (ahead.isEmpty() ? "the end of the list" : Text.quote(next())));
    }
    return next().substring(keyword.length()).strip();
  }

  private String next() {
    String line = ahead;
    at = aheadAt;
    lookAhead();
    return line;
  }
}
