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
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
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
  private final YamlInput input;
  private final Parser parser;
  private final Map<String, Value> anchors = new HashMap<>();

  private YamlTree(String source, String text) {
    var options = new LoaderOptions();
    options.setCodePointLimit(MAX_FILE);
    this.source = source;
    this.input = new YamlInput(source, text);
    this.parser = new ParserImpl(new StreamReader(input), options);
  }

  static Value read(Path file) {
    try {
      return parse(file.toString(), TextFile.read(file, MAX_FILE));
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    } catch (OutOfMemoryError e) {
      throw new ConfigException(file + ": it is over the limit that this Java heap allows (-Xmx)");
    }
  }

  /** {@code source} names the text in errors. */
  static Value parse(String source, String text) {
    try {
      return new YamlTree(source, text).document();
    } catch (MarkedYAMLException e) {
      Mark at = e.getProblemMark() != null ? e.getProblemMark() : e.getContextMark();
      throw new ConfigException(
          "%s:%d: not valid YAML: %s%s"
              .formatted(source, at.getLine() + 1, e.getProblem(), hint(text, e)));
    } catch (ReaderException e) {
      long line =
          text.substring(0, Math.max(0, text.indexOf(e.getCodePoint())) + 1).lines().count();
      throw new ConfigException(
          e.getCodePoint() == 0
              ? source + ": it is not a text file, since it has zero bytes"
              : "%s:%d: remove the character U+%04X".formatted(source, line, e.getCodePoint()));
    } catch (YAMLException e) {
      throw new ConfigException(source + ": not valid YAML: " + e.getMessage());
    }
  }

  /** The likely cause, which may be on the line where the failed construct starts. */
  private static String hint(String text, MarkedYAMLException failure) {
    return Stream.of(failure.getProblemMark(), failure.getContextMark())
        .filter(Objects::nonNull)
        .map(
            mark ->
                hint(
                    "line " + (mark.getLine() + 1),
                    text.lines().skip(mark.getLine()).findFirst().orElse("")))
        .filter(hint -> !hint.isEmpty())
        .findFirst()
        .orElse("");
  }

  private static String hint(String where, String line) {
    if (line.contains("\t")) {
      return "; indent with spaces, not tabs";
    }
    if (line.startsWith("```")) {
      return "; remove the Markdown fence around the settings";
    }
    if (line.contains("${")) {
      return "; put ${...} in quotes";
    }
    if (line.matches(" *(- )?[A-Za-z]+:[^ /].*")) {
      return "; " + where + " needs a space after its colon";
    }
    if (line.matches(" *(- )?\\w+: +(\\[[\\p{XDigit}:.]+]|\\*):[0-9]+.*")) {
      return "; put the address in quotes";
    }
    if (line.matches(" *[\\w+/=]+ *") || line.strip().startsWith("-----")) {
      return "; if "
          + where
          + " goes on from the line above, as a wrapped key does, indent it further";
    }
    return PastedText.blame(where, line.replaceFirst("#.*", ""));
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
    input.valueEnded();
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
              : new Scalar(
                  line,
                  scalar.isPlain() ? PastedText.unwrap(scalar.getValue()) : scalar.getValue());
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
