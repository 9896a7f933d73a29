package dev.onlooker.monitor.entries.source;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** An entry bundle of C2SP tlog-tiles: each entry after its length in two bytes. */
final class EntryBundle implements EntryParser {
  @Override
  public Optional<String> parse(byte[] body, long first, int count, List<Entry> entries) {
    if (Answer.isHtml(body) && !isFramed(body)) {
      return Optional.of("it is not a bundle");
    }
    int at = 0;
    while (entries.size() < count) {
      if (at == body.length) {
        return Optional.of("its bundle ends after " + entries.size() + " entries");
      }
      int end = TlsVector.end(body, at, 2);
      if (end < 0) {
        return Optional.of("its bundle ends in the middle of an entry");
      }
      entries.add(new Entry(first + entries.size(), Arrays.copyOfRange(body, at + 2, end)));
      at = end;
    }
    return Optional.empty();
  }

  /** Any two letters are a length, so a long page of text can be cut into a few "entries". */
  private static boolean isFramed(byte[] body) {
    int at = 0;
    while (at >= 0 && at < body.length) {
      at = TlsVector.end(body, at, 2);
    }
    return at >= 0;
  }

  @Override
  public boolean isForeign(byte[] body, int found) {
    return body.length > 0 && (Answer.isHtml(body) || Answer.isText(body));
  }
}
