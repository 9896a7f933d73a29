package dev.onlooker.monitor.trail.input;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.wire.Internal;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;
import java.util.regex.Matcher;

/** Reads the records in a text, whichever way it is written and encoded. */
@Internal
public final class TextRecords {
  private TextRecords() {}

  public static void forEach(InputStream raw, Walk walk, Consumer<ObjectNode> reader)
      throws IOException {
    BufferedInputStream in = Streams.text(raw);
    String start = Streams.peek(in);
    Matcher csv = CsvRecords.HEADER.matcher(start);
    if (SyslogRecords.HEADER.matcher(start).lookingAt()) {
      SyslogRecords.forEach(in, walk, reader);
    } else if (csv.lookingAt()) {
      CsvRecords.forEach(in, csv.group(1).charAt(0), walk, reader);
    } else {
      JsonRecords.forEach(in, walk, reader);
    }
  }
}
