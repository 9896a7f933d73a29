package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.DomainItem;
import dev.onlooker.monitor.watch.WatchItem;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;

/** Cert Spotter's watch list: a name on each line, and comments. A line may also be an address. */
final class DomainListFile {
  private final String source;
  private final List<WatchItem> items = new ArrayList<>();
  private final List<String> starred = new ArrayList<>();
  private int line;

  private DomainListFile(String source) {
    this.source = source;
  }

  static List<WatchItem> read(String source, String text, Consumer<String> warn) {
    var file = new DomainListFile(source);
    for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
      file.add(lines.next());
    }
    if (!file.starred.isEmpty()) {
      int more = file.starred.size() - 1;
      warn.accept(file.starred.get(0) + (more == 0 ? "" : ", and " + more + " more like it"));
    }
    return file.items;
  }

  private void add(String text) {
    line++;
    String written = nameIn(text);
    if (written.isEmpty()) {
      return;
    }
    try {
      items.add(
          written.startsWith("*.") ? widened(written) : DomainItem.parseNameOrAddress(written));
    } catch (MalformedException e) {
      throw new ConfigException(
          source + ":" + line + ": " + e.getMessage() + PastedText.blame("it", written));
    }
  }

  /** Without spaces, a comment, and the {@code valid_at:} of old lists, which has no effect. */
  private static String nameIn(String text) {
    if (isOneWord(text)) {
      return text;
    }
    var words = new ArrayList<String>();
    // Two files that were joined leave a byte-order mark inside.
    for (String word : PastedText.unwrap(text).split("[\\s\\p{Z}\uFEFF]+", -1)) {
      if (word.startsWith("#")) {
        break;
      }
      if (!word.isEmpty() && (words.isEmpty() || !word.startsWith("valid_at:"))) {
        words.add(word);
      }
    }
    return String.join(" ", words);
  }

  private static boolean isOneWord(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) <= '#' || text.charAt(i) > '~') {
        return false;
      }
    }
    return true;
  }

  /**
   * Cert Spotter loads such a line, but finds only wildcard certificates with it. The list must
   * still load, and whoever wrote it meant more.
   */
  private DomainItem widened(String written) throws MalformedException {
    String meant = written.substring(1);
    String pattern = DomainItem.parse(meant).pattern();
    starred.add(
        "%s:%d: %s is taken as %s, which is that name and all below it; write it so"
            .formatted(source, line, Text.quote(written), Text.quote(meant)));
    return new DomainItem(written, pattern);
  }
}
