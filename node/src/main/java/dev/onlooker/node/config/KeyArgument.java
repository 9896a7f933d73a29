package dev.onlooker.node.config;

import dev.onlooker.monitor.trail.Keyring;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** A KEY on the command line or in the configuration: a public key, or a file that holds one. */
@Internal
public final class KeyArgument {
  private static final int MAX_FILE = 64 * 1024;
  private static final int LONGEST_NAME = 255;
  private static final Pattern MEANT_AS_KEY =
      Pattern.compile(
          "(?s).*(\\+\\p{XDigit}{8}\\+|-----BEGIN|PRIVATE\\+KEY|did:key:|ssh-ed25519"
              + " ).*|[A-Za-z0-9+/=\\s]{43,}");

  private KeyArgument() {}

  /** A relative path starts at {@code folder}. */
  public static NoteKey read(String argument, Path folder) throws MalformedException {
    return read(argument, folder, NoteKey::parse);
  }

  /** The same for a trail, which has more kinds of key, and several to a file. */
  public static Keyring keyring(String argument, Path folder) throws MalformedException {
    return read(argument, folder, Keyring::parse);
  }

  private static <T> T read(String argument, Path folder, Setting.Parser<T> parser)
      throws MalformedException {
    try {
      return parser.parse(argument);
    } catch (MalformedException notAKey) {
      boolean meantAsKey = MEANT_AS_KEY.matcher(argument).matches();
      Path file;
      try {
        file = UserPaths.resolve(folder, argument);
      } catch (InvalidPathException e) {
        throw meantAsKey ? notAKey : new MalformedException(e.getReason());
      }
      // Behind a folder that cannot be entered, a file neither exists nor is missing.
      if (Files.exists(file)
          || (!meantAsKey && !Files.notExists(file) && argument.length() < LONGEST_NAME)) {
        return readFile(file, parser);
      }
      if (meantAsKey) {
        throw notAKey;
      }
      throw new MalformedException(
          "it is not a vkey, a PEM or base64 public key or a hex Ed25519 key, and there is no file "
              + file);
    }
  }

  private static <T> T readFile(Path file, Setting.Parser<T> parser) throws MalformedException {
    try {
      return parser.parse(TextFile.read(file, MAX_FILE).replaceAll("(?m)^\\s*#.*$", ""));
    } catch (MalformedException e) {
      throw new MalformedException(file + ": " + e.getMessage());
    } catch (ConfigException e) {
      throw new MalformedException(String.valueOf(e.getMessage()));
    }
  }
}
