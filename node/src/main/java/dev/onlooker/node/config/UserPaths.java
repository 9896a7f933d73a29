package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Paths as people type them where no shell expands them: in a file, in quotes, or after {@code
 * --option=}.
 */
@Internal
public final class UserPaths {
  private static final Pattern UNEXPANDED =
      Pattern.compile("(~(?=/|$)|~[\\w.-]+(?=/)|\\$[A-Za-z_]\\w*(?=/))/*(.*)");

  private UserPaths() {}

  /**
   * A relative path starts at {@code folder}, and {@code ~} is the user's home.
   *
   * @throws InvalidPathException with a message for the user
   */
  public static Path resolve(Path folder, String text) {
    return resolve(folder, text, System.getenv());
  }

  static Path resolve(Path folder, String text, Map<String, String> environment) {
    Path literal = literal(folder, text);
    Matcher parts = UNEXPANDED.matcher(text);
    // A witness may have its store in a folder that really is named "~", and must still find it.
    if (!parts.matches() || (!text.equals("~") && Files.exists(literal))) {
      return literal;
    }
    String start = parts.group(1);
    if (start.equals("~")
        || start.equals("$HOME")
        || start.equals("~" + System.getProperty("user.name"))) {
      return home(text, environment).resolve(parts.group(2));
    }
    if (Files.exists(folder.resolve(start))) {
      return literal;
    }
    throw new InvalidPathException(
        text,
        start.startsWith("~")
            ? "only your own home can be written with ~, so give the whole path"
            : "a variable is written ${%s}, and only in the configuration file"
                .formatted(start.substring(1)));
  }

  private static Path literal(Path folder, String text) {
    try {
      return folder.resolve(text);
    } catch (InvalidPathException e) {
      if (text.chars().anyMatch(c -> c > 127) && text.indexOf(0) < 0) {
        throw new InvalidPathException(
            text, "a path that is not ASCII needs a UTF-8 locale, such as LC_ALL=C.UTF-8");
      }
      throw e;
    }
  }

  private static Path home(String text, Map<String, String> environment) {
    String variable = environment.getOrDefault("HOME", "");
    Path home = Path.of(variable.isEmpty() ? System.getProperty("user.home", "") : variable);
    if (!home.isAbsolute()) {
      throw new InvalidPathException(text, "HOME names no folder, so give the whole path");
    }
    return home;
  }
}
