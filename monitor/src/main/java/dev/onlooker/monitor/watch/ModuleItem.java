package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * A Go module and every module below it.
 *
 * @param path as go.mod would have it
 */
public record ModuleItem(String written, String path) implements WatchItem {
  private static final Pattern PATH = Pattern.compile("[\\w.~-]++(?:/[\\w.~+-]++)*+");

  /** The module proxy and the module cache write a capital A as {@code !a}. */
  private static final Pattern ESCAPED = Pattern.compile("!([a-z])");

  /** Also takes a repository's URL, and the endings {@code /...} and {@code /*}. */
  public static ModuleItem parse(String text) throws MalformedException {
    String path =
        ESCAPED
            .matcher(text.replaceFirst("^https?://", "").replaceFirst("/(\\.\\.\\.|\\*{0,2})$", ""))
            .replaceAll(letter -> letter.group(1).toUpperCase(Locale.ROOT));
    if (path.contains("@")) {
      throw new MalformedException(
          Text.quote(text) + " has a version; give the path alone, which covers every version");
    }
    String host = path.split("/", 2)[0];
    if (!PATH.matcher(path).matches() || !host.contains(".") || host.startsWith(".")) {
      throw new MalformedException(
          Text.quote(text)
              + " is not a module's path or the start of one, such as github.com/acme");
    }
    path = LetterCase.fold(host) + path.substring(host.length());
    // A URL for cloning ends in .git, and the module's path does not.
    return new ModuleItem(text, path.contains("/") ? path.replaceFirst("\\.git$", "") : path);
  }

  @Override
  public boolean canMatch(EntryFormat format) {
    return format == EntryFormat.SUMDB;
  }
}
