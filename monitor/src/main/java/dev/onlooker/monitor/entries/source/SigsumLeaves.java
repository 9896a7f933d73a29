package dev.onlooker.monitor.entries.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An answer to Sigsum's {@code get-leaves}: a checksum, a signature and a key's hash on each line.
 */
final class SigsumLeaves implements EntryParser {
  private static final String KEY = "leaf=";
  private static final Pattern LEAF =
      Pattern.compile(KEY + "(\\p{XDigit}{64}) (\\p{XDigit}{128}) (\\p{XDigit}{64})(?:\r?\n|\\z)");

  static PagedSource.Query query(EntryEndpoint endpoint) {
    return (start, end, again) ->
        endpoint
            .get("get-leaves/" + start + "/" + end, again)
            .map(answer -> answer.cut(new SigsumLeaves(), start, start, end));
  }

  @Override
  public Optional<String> parse(byte[] body, long first, int count, List<Entry> entries) {
    Matcher line = LEAF.matcher(new String(body, ISO_8859_1));
    for (int at = 0; entries.size() < count && at < body.length; at = line.end()) {
      if (!line.region(at, body.length).lookingAt()) {
        return Optional.of("its line is not a checksum, a signature and a key's hash in hex");
      }
      byte[] leaf = HexFormat.of().parseHex(line.group(1) + line.group(2) + line.group(3));
      entries.add(new Entry(first + entries.size(), leaf));
    }
    return Optional.empty();
  }

  @Override
  public boolean isForeign(byte[] body, int found) {
    return !new String(body, ISO_8859_1).contains(KEY);
  }
}
