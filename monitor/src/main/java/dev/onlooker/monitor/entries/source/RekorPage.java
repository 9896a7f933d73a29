package dev.onlooker.monitor.entries.source;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An answer to Rekor v1's {@code entries/retrieve}: a list of objects, each with an entry under its
 * UUID. They may come in any order, and one that the server cannot find is left out.
 */
final class RekorPage implements EntryParser {
  /** An entry as it is listed. Its number counts across shards, and is -1 if it has none. */
  private static final class Listed {
    long logIndex = -1;
    byte @Nullable [] body;
  }

  private static final int MAX_LISTED = 1024;

  private final long offset;

  /**
   * @param offset how many entries the shards before this one have
   */
  RekorPage(long offset) {
    this.offset = offset;
  }

  @Override
  public Optional<String> parse(byte[] body, long first, int count, List<Entry> entries) {
    var listed = new ArrayList<Listed>();
    Optional<String> broken = Optional.empty();
    try (JsonParser json = JsonEntries.open(body)) {
      if (json.nextToken() != JsonToken.START_ARRAY) {
        return Optional.of("it is not a list of entries");
      }
      readList(json, listed);
    } catch (IOException e) {
      broken = Optional.of(JsonEntries.damage(e));
    }
    for (Listed entry : inOrder(listed, offset + first, count)) {
      if (entry == null) {
        return broken;
      }
      if (entry.body == null) {
        return broken.or(() -> Optional.of("its body is missing, or is not base64"));
      }
      entries.add(new Entry(first + entries.size(), entry.body));
    }
    return Optional.empty();
  }

  @Override
  public boolean isForeign(byte[] body, int found) {
    try (JsonParser json = JsonEntries.open(body)) {
      return json.nextToken() != JsonToken.START_ARRAY
          || json.nextToken() != JsonToken.START_OBJECT;
    } catch (IOException e) {
      return true;
    }
  }

  private static void readList(JsonParser json, List<Listed> listed) throws IOException {
    while (json.nextToken() == JsonToken.START_OBJECT) {
      for (; JsonEntries.nextField(json) != null; json.skipChildren()) {
        if (json.isExpectedStartObjectToken() && listed.size() < MAX_LISTED) {
          var entry = new Listed();
          listed.add(entry);
          read(json, entry);
        }
      }
    }
  }

  private static void read(JsonParser json, Listed entry) throws IOException {
    for (String name; (name = JsonEntries.nextField(json)) != null; json.skipChildren()) {
      if (name.equals("body")) {
        entry.body = JsonEntries.base64(json);
      } else if (name.equals("logIndex")
          && json.currentToken() == JsonToken.VALUE_NUMBER_INT
          && json.getNumberType() != JsonParser.NumberType.BIG_INTEGER) {
        entry.logIndex = json.getLongValue();
      }
    }
  }

  /** No hash covers an entry's number, so in a whole answer one without it takes the free place. */
  private static @Nullable Listed[] inOrder(List<Listed> listed, long first, int count) {
    @Nullable Listed[] places = new Listed[count];
    var unplaced = new ArrayDeque<Listed>();
    for (Listed entry : listed) {
      long place = entry.logIndex - first;
      if (place >= 0 && place < count && places[(int) place] == null) {
        places[(int) place] = entry;
      } else {
        unplaced.add(entry);
      }
    }
    for (int i = 0; i < count && listed.size() == count; i++) {
      if (places[i] == null) {
        places[i] = unplaced.remove();
      }
    }
    return places;
  }
}
