package dev.onlooker.monitor.trail.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Located;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Reads the CSV export of an Agent Audit Trail. Its header names the fields. */
final class CsvRecords {
  static final Pattern HEADER = Pattern.compile("\\s*[\\w\" ,;\t]*record_id[\\w\" ]*([,;\t])");

  /**
   * The draft's own columns, which every record has. An empty cell in another is a field left out.
   */
  private static final Set<String> NULLABLE = Set.of("parent_record_id", "prev_hash");

  private CsvRecords() {}

  static void forEach(InputStream utf8, char separator, Walk walk, Consumer<ObjectNode> reader)
      throws IOException {
    walk.caveat("Any field that the CSV leaves out.");
    var in = new BoundedRecordStream(utf8);
    try (CsvParser parser =
        new CsvFactory().enable(CsvParser.Feature.TRIM_SPACES).createParser(in)) {
      parser.setSchema(CsvSchema.emptySchema().withColumnSeparator(separator));
      List<String> header = List.of();
      while (parser.nextToken() == JsonToken.START_ARRAY) {
        long line = parser.currentLocation().getLineNr();
        walk.at(line);
        in.beginRecord(in.passed());
        var cells = new ArrayList<String>();
        while (parser.nextToken() == JsonToken.VALUE_STRING) {
          cells.add(parser.getText());
        }
        if (cells.stream().allMatch(String::isBlank)) {
          continue;
        }
        if (header.isEmpty()) {
          header = cells;
        } else if (in.hasEnded() && (cells.size() < header.size() || isCutShort(header, cells))) {
          JsonRecords.torn(walk, line);
        } else {
          reader.accept(record(header, cells, line));
        }
      }
    } catch (JacksonException e) {
      // A quotation mark that is never closed reaches the end too, and takes whole rows with it.
      if (!in.hasEnded()
          || (e.getLocation() != null && e.getLocation().getLineNr() > walk.place().line())) {
        throw new Broken("it is not valid CSV", Json.reason(e));
      }
      JsonRecords.torn(walk, walk.place().line());
    } catch (CharConversionException e) {
      if (!in.hasEnded()) {
        throw new Broken("it is not valid UTF-8");
      }
      JsonRecords.torn(walk, walk.place().line());
    } catch (Broken flaw) {
      throw String.valueOf(flaw.getMessage()).startsWith("prev_hash is not")
          ? new Broken(
                  flaw.getMessage()
                      + "; CSV drops optional fields, so check the JSON Lines original")
              .at(walk.place())
          : flaw;
    }
  }

  /** A cut inside the last cell's quotation marks can leave a row that has every cell. */
  private static boolean isCutShort(List<String> header, List<String> cells) {
    try {
      return !record(header, cells, 1).path("action_detail").isObject();
    } catch (Broken flaw) {
      return JsonRecords.isCutShort(flaw);
    }
  }

  private static ObjectNode record(List<String> header, List<String> cells, long line) {
    if (cells.size() != header.size()) {
      throw Broken.mismatch(
          "a row has not as many cells as the header", header.size(), cells.size());
    }
    var record = new Located(line);
    for (int i = 0; i < cells.size(); i++) {
      String name = header.get(i);
      String cell = cells.get(i);
      if (record.has(name)) {
        throw new Broken("the header has a duplicate key", Text.quote(name));
      }
      if (NULLABLE.contains(name)) {
        record.put(name, cell.isEmpty() || cell.equals("null") ? null : cell);
      } else if (cell.startsWith("{")) {
        record.set(name, JsonRecords.parse(cell.getBytes(UTF_8), line));
      } else if (!cell.isEmpty()) {
        record.put(name, cell);
      }
    }
    return record;
  }
}
