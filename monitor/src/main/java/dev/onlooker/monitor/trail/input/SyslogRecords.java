package dev.onlooker.monitor.trail.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Walk;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads RFC 5424 messages, one to a line, each of which holds a JSON record. */
final class SyslogRecords {
  static final Pattern HEADER = Pattern.compile("\\s*(?:[0-9]+ )?<[0-9]{1,3}>1 (?:\\S+ ){5}");
  private static final String VALUE = "\"((?:[^\"\\\\]++|\\\\.)*+)\"";
  private static final Pattern ELEMENT =
      Pattern.compile("\\[([^ \\]]++)((?: [^= \\]]++=" + VALUE + ")*+)]");
  private static final Pattern PARAMETER = Pattern.compile(" ([^= ]++)=" + VALUE);

  private SyslogRecords() {}

  static void forEach(InputStream utf8, Walk walk, Consumer<ObjectNode> reader) throws IOException {
    var in = new BoundedRecordStream(utf8);
    var lines = new BufferedReader(new InputStreamReader(in, ISO_8859_1));
    long number = 0;

    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      walk.at(++number);
      in.beginRecord(in.passed());
      if (line.isBlank()) {
        continue;
      }
      ObjectNode record;
      try {
        record = parse(new String(line.getBytes(ISO_8859_1), UTF_8), number);
      } catch (Broken flaw) {
        if (!in.hasEnded() || (line.endsWith("}") && !JsonRecords.isCutShort(flaw))) {
          throw flaw;
        }
        JsonRecords.torn(walk, number);
        return;
      }
      reader.accept(record);
    }
  }

  private static ObjectNode parse(String line, long number) {
    Matcher header = HEADER.matcher(line);
    if (!header.lookingAt()) {
      throw new Broken("it is not an RFC 5424 message");
    }
    var repeated = new HashMap<String, String>();
    int at = line.startsWith("-", header.end()) ? header.end() + 1 : header.end();
    for (Matcher element = ELEMENT.matcher(line);
        element.region(at, line.length()).lookingAt();
        at = element.end()) {
      if (element.group(1).startsWith("aat@")) {
        PARAMETER
            .matcher(element.group(2))
            .results()
            .forEach(
                found ->
                    repeated.put(
                        found.group(1), found.group(2).replaceAll("\\\\([\\]\"\\\\])", "$1")));
      }
    }
    ObjectNode record =
        JsonRecords.parse(
            line.substring(at).replaceFirst("^ *\uFEFF?", "").getBytes(UTF_8), number);
    repeated.forEach(
        (name, value) -> {
          if (record.hasNonNull(name)) {
            Broken.requireEqual(
                "its structured data contradicts its record", record.path(name).asText(), value);
          }
        });
    return record;
  }
}
