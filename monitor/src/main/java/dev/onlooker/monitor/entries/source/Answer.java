package dev.onlooker.monitor.entries.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.monitor.fetch.ContentCoding;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A body that came with status 200. It is entries, damaged entries, or something else altogether,
 * such as an error page, which says nothing of the entries and so is a failed fetch.
 */
final class Answer {
  private static final int SNIFFED = 512;
  private static final Pattern HTML =
      Pattern.compile("(?i)(\u00ef\u00bb\u00bf)?\\s*<(!doctype html|html|head|body|title|h1|!--)");

  private final String request;

  private final byte[] body;

  /**
   * @param request the method and the URL
   */
  Answer(String request, byte[] body) {
    this.request = request;

    this.body = body;
  }

  byte[] body() {
    return body;
  }

  /**
   * The entries from {@code start} up to {@code end}, of a body that begins with {@code first}.
   *
   * @throws FetchException if it does not hold entries at all
   */
  Page cut(EntryParser parser, long first, long start, long end) {
    if (body.length == 0) {
      throw foreign();
    }
    int count = (int) (end - first);
    var entries = new ArrayList<Entry>();
    Optional<String> damage = parser.parse(body, first, count, entries);
    boolean isUnsound = damage.isPresent();
    if (isUnsound && ContentCoding.isGzip(body)) {
      // Sound gzip has been unpacked already, unless it is too large.
      byte[] content = ContentCoding.salvage(body, EntryEndpoint.MAX_BODY);
      if (content.length > EntryEndpoint.MAX_BODY) {
        throw failure("returned gzip that unpacks to more than any page of entries");
      }
      var unpacked = new ArrayList<Entry>();
      Optional<String> rest = parser.parse(content, first, count, unpacked);
      if (unpacked.size() >= entries.size() || content.length > body.length) {
        entries = unpacked;
        damage = rest.map(why -> "its gzip is damaged or cut short");
      }
    } else if (damage.isPresent() && parser.isForeign(body, entries.size())) {
      throw foreign();
    }
    if (damage.isEmpty() && entries.isEmpty()) {
      throw failure("returned no entries, though the log's head covers entry " + start);
    }

    int skipped = (int) Math.min(start - first, entries.size());
    List<Entry> wanted =
        skipped == 0 ? entries : List.copyOf(entries.subList(skipped, entries.size()));
    return new Page(wanted, isUnsound ? Optional.of(Bytes.of(body)) : Optional.empty(), damage);
  }

  FetchException failure(String what) {
    return FetchException.wrongContent(request + " " + what);
  }

  FetchException foreign() {
    if (isHtml(body)) {
      return failure("returned an HTML page, not entries; check the url");
    }
    String start = new String(body, 0, Math.min(body.length, SNIFFED), UTF_8).strip();
    return failure(
        start.isEmpty()
            ? "returned an empty body, not entries"
            : "did not return entries, but " + Text.quote(start));
  }

  static boolean isHtml(byte[] body) {
    return HTML.matcher(new String(body, 0, Math.min(body.length, SNIFFED), ISO_8859_1))
        .lookingAt();
  }

  /** Whether it has no control characters but for white space, which binary framing is full of. */
  static boolean isText(byte[] body) {
    for (byte b : body) {
      if (b >= 0 && b < ' ' && b != '\n' && b != '\r' && b != '\t') {
        return false;
      }
    }
    return true;
  }
}
