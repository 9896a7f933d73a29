package dev.onlooker.monitor.entries.source;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;

/** An answer to {@code get-entries}, of RFC 6962, section 4.6. */
final class Rfc6962Page implements EntryParser {
  /** Where a MerkleTreeLeaf has the low byte of its entry's type. */
  private static final int ENTRY_TYPE = 11;

  static PagedSource.Query query(EntryEndpoint endpoint) {
    return (start, end, again) ->
        endpoint
            .getJson("ct/v1/get-entries?start=" + start + "&end=" + (end - 1), again)
            .map(answer -> answer.cut(new Rfc6962Page(), start, start, end));
  }

  @Override
  public Optional<String> parse(byte[] body, long first, int count, List<Entry> entries) {
    try (JsonParser json = JsonEntries.open(body)) {
      if (!enterList(json)) {
        return Optional.of("it has no list of entries");
      }
      while (entries.size() < count && json.nextToken() != JsonToken.END_ARRAY) {
        if (!json.isExpectedStartObjectToken() || !read(json, first + entries.size(), entries)) {
          return Optional.of("its leaf_input is missing, or is not base64");
        }
      }
      return Optional.empty();
    } catch (IOException e) {
      return entries.size() == count ? Optional.empty() : Optional.of(JsonEntries.damage(e));
    }
  }

  @Override
  public boolean isForeign(byte[] body, int found) {
    try (JsonParser json = JsonEntries.open(body)) {
      return !enterList(json);
    } catch (IOException e) {
      return true;
    }
  }

  private static boolean enterList(JsonParser json) throws IOException {
    if (json.nextToken() != JsonToken.START_OBJECT) {
      return false;
    }
    for (String name; (name = JsonEntries.nextField(json)) != null; json.skipChildren()) {
      if (name.equals("entries")) {
        return json.isExpectedStartArrayToken();
      }
    }
    return false;
  }

  /** Adds the entry if it has a leaf, even when what follows the leaf is broken. */
  private static boolean read(JsonParser json, long index, List<Entry> entries) throws IOException {
    byte[] leaf = null;
    String extraData = "";
    try {
      for (String name; (name = JsonEntries.nextField(json)) != null; json.skipChildren()) {
        if (name.equals("leaf_input")) {
          leaf = JsonEntries.base64(json);
        } else if (name.equals("extra_data")
            && json.currentToken() == JsonToken.VALUE_STRING
            && (leaf == null || isPrecertificate(leaf))) {
          extraData = json.getText();
        }
      }
    } finally {
      if (leaf != null) {
        entries.add(
            isPrecertificate(leaf)
                ? new Entry(index, leaf, precertificate(extraData))
                : new Entry(index, leaf));
      }
    }
    return leaf != null;
  }

  private static boolean isPrecertificate(byte[] leaf) {
    return leaf.length > ENTRY_TYPE && leaf[ENTRY_TYPE] == 1;
  }

  /** It comes first, after three bytes of length. The chain that follows it is not decoded. */
  private static byte[] precertificate(String extraData) {
    try {
      byte[] start = decodeFirst(3, extraData);
      int end = start.length < 3 ? 0 : 3 + TlsVector.length(start, 0, 3);
      byte[] vector = decodeFirst(end, extraData);
      return end == 0 || vector.length < end ? new byte[0] : Arrays.copyOfRange(vector, 3, end);
    } catch (IllegalArgumentException notBase64) {
      return new byte[0];
    }
  }

  private static byte[] decodeFirst(int bytes, String base64) {
    return Base64.getDecoder()
        .decode(base64.substring(0, Math.min(base64.length(), (bytes + 2) / 3 * 4)));
  }
}
