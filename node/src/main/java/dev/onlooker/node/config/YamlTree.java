package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.AliasEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.NodeEvent;
import org.yaml.snakeyaml.events.ScalarEvent;
import org.yaml.snakeyaml.parser.Parser;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.ReaderException;
import org.yaml.snakeyaml.reader.StreamReader;

/**
 * YAML as a light tree that remembers its lines. Every scalar stays text, so {@code no} and {@code
 * 1e3} mean what they say, and no tag can make an object.
 */
final class YamlTree {
  private static final int MAX_FILE = 256 << 20;
  private static final Set<String> NULLS = Set.of("", "~", "null");

  /** A parsed value. */
  sealed interface Value {
    int line();
  }

  record Absent(int line) implements Value {}

  record Scalar(int line, String text) implements Value {}

  record Sequence(int line, List<Value> items) implements Value {}

  record Entry(int line, String key, Value value) {}

  record Mapping(int line, List<Entry> entries) implements Value {}

  private final String source;
  private final Parser parser;
  private final Map<String, Value> anchors = new HashMap<>();

  private YamlTree(String source, String text) {
    var options = new LoaderOptions();
    options.setCodePointLimit(MAX_FILE);
    this.source = source;
    this.parser = new ParserImpl(new StreamReader(text), options);
  }

  static Value read(Path file) {
    try {
      return parse(file.toString(), TextFile.read(file, MAX_FILE));
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }

  /** {@code source} names the text in errors. */
  static Value parse(String source, String text) {
    try {
      // YAML refuses a tab on an otherwise blank line, which nobody can see.
      return new YamlTree(source, text.replaceAll("(?m)(?<![ \t])[ \t]++$", "")).document();
    } catch (MarkedYAMLException e) {
      Mark at = e.getProblemMark() != null ? e.getProblemMark() : e.getContextMark();
      throw new ConfigException(
          "%s:%d: not valid YAML: %s%s"
              .formatted(source, at.getLine() + 1, e.getProblem(), hint(text, at.getLine())));
    } catch (ReaderException e) {
      long line =
          text.substring(0, Math.max(0, text.indexOf(e.getCodePoint())) + 1).lines().count();
      throw new ConfigException(
          "%s:%d: remove the character U+%04X".formatted(source, line, e.getCodePoint()));
    } catch (YAMLException e) {
      throw new ConfigException(source + ": not valid YAML: " + e.getMessage());
    }
  }

  /** The likely cause of a failure at a line, counted from 0. */
  private static String hint(String text, int failedAt) {
    List<String> lines = text.lines().toList();
    String line = failedAt < lines.size() ? lines.get(failedAt) : "";
    if (line.contains("\t")) {
      return "; indent with spaces, not tabs";
    }
    // Text that is copied from a web page has these, and YAML fails only on a later line.
    for (int i = Math.min(failedAt, lines.size() - 1); i >= 0; i--) {
      if (lines.get(i).contains(":\u00a0") || lines.get(i).stripLeading().startsWith("\u00a0")) {
        return "; line " + (i + 1) + " has a no-break space (U+00A0), where a plain one belongs";
      }
    }
    return line.contains("${") ? "; put ${...} in quotes" : "";
  }

  private Value document() {
    parser.getEvent();
    Value root = new Absent(1);
    while (!parser.checkEvent(Event.ID.StreamEnd)) {
      parser.getEvent();
      Value next = value(1);
      parser.getEvent();
      if (root instanceof Absent) {
        root = next;
      } else if (!(next instanceof Absent)) {
        throw error(next.line(), "a second YAML document starts here; remove the --- before it");
      }
    }
    return root;
  }

  private Value value(int depth) {
    Event event = parser.getEvent();
    int line = event.getStartMark().getLine() + 1;
    if (event instanceof AliasEvent alias) {
      return Optional.ofNullable(anchors.get(alias.getAnchor()))
          .orElseThrow(() -> error(line, "there is no anchor &" + alias.getAnchor()));
    }
    Value value;
    if (event instanceof ScalarEvent scalar) {
      value =
          scalar.isPlain() && NULLS.contains(scalar.getValue())
              ? new Absent(line)
              : new Scalar(line, scalar.getValue());
    } else if (depth > Limits.NESTING) {
      throw error(line, "the YAML is nested deeper than the limit of " + Limits.NESTING);
    } else {
      value = event.is(Event.ID.SequenceStart) ? sequence(line, depth) : mapping(line, depth);
      parser.getEvent();
    }
    if (event instanceof NodeEvent node && node.getAnchor() != null) {
      anchors.put(node.getAnchor(), value);
    }
    return value;
  }

  private Sequence sequence(int line, int depth) {
    var items = new ArrayList<Value>();
    while (!parser.checkEvent(Event.ID.SequenceEnd)) {
      items.add(value(depth + 1));
    }
    return new Sequence(line, List.copyOf(items));
  }

  private Mapping mapping(int line, int depth) {
    var entries = new LinkedHashMap<String, Entry>();
    while (!parser.checkEvent(Event.ID.MappingEnd)) {
      Value written = value(depth + 1);
      if (!(written instanceof Scalar key)) {
        throw error(written.line(), "a key must be plain text");
      }
      Entry before =
          entries.put(key.text, new Entry(key.line, key.text.intern(), value(depth + 1)));
      if (before != null) {
        throw error(
            key.line,
            Text.quote(key.text) + " is already set on line " + before.line + "; keep one");
      }
    }
    Entry merge = entries.get("<<");
    if (merge != null && merge.value instanceof Mapping defaults) {
      entries.remove("<<");
      defaults.entries.forEach(entry -> entries.putIfAbsent(entry.key, entry));
    }
    return new Mapping(line, List.copyOf(entries.values()));
  }

  private ConfigException error(int line, String message) {
    return new ConfigException(source + ":" + line + ": " + message);
  }
}
