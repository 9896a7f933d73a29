package dev.onlooker.monitor.entries.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** A data tile of the Go checksum database: records of go.sum lines, with blank lines between. */
final class SumdbTile implements EntryParser {
  private static final Pattern GO_SUM_LINE = Pattern.compile("(?m)^\\S++ \\S++ h[0-9]+:");
  private static final int SNIFFED = 4096;

  @Override
  public Optional<String> parse(byte[] body, long first, int count, List<Entry> entries) {
    if (isForeign(body, 0)) {
      return Optional.of("it is not lines of go.sum");
    }
    int at = 0;
    while (entries.size() < count) {
      if (at >= body.length) {
        return Optional.of("its tile ends after " + entries.size() + " records");
      }
      int end = recordEnd(body, at);
      if (end < 0) {
        return Optional.of("its tile ends in the middle of a line");
      }

      long index = first + entries.size();
      entries.add(
          new Entry(index, Arrays.copyOfRange(body, afterNumber(body, at, end, index), end)));
      at = end + 1;
    }
    return Optional.empty();
  }

  @Override
  public boolean isForeign(byte[] body, int found) {
    return body.length > 0
        && !GO_SUM_LINE
            .matcher(new String(body, 0, Math.min(body.length, SNIFFED), ISO_8859_1))
            .find();
  }

  /** The offset after a record's last newline, or -1. The last record may lack its blank line. */
  private static int recordEnd(byte[] body, int at) {
    for (int i = at; i < body.length; i++) {
      if (body[i] == '\n' && (i + 1 == body.length || body[i + 1] == '\n')) {
        return i + 1;
      }
    }
    return -1;
  }

  /** Older releases of Go's server put each record's number on a line before it. */
  private static int afterNumber(byte[] body, int at, int end, long index) {
    if (body[at] < '0' || body[at] > '9') {
      return at;
    }
    byte[] number = (index + "\n").getBytes(ISO_8859_1);
    int after = at + number.length;
    return after < end && Arrays.equals(body, at, after, number, 0, number.length) ? after : at;
  }
}
