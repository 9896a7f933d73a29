package dev.onlooker.node.cli.options;

import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.Durations;
import dev.onlooker.node.config.KeyArgument;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Reads durations and keys from the command line. A mistake names its option. */
public final class OptionValues {
  private OptionValues() {}

  public static Duration duration(String option, String text) {
    try {
      return Durations.parse(text);
    } catch (MalformedException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  /** Each argument is a key, or a file that holds one. */
  public static List<NoteKey> keys(String option, List<String> arguments) {
    var read = new ArrayList<NoteKey>();
    for (String argument : arguments) {
      try {
        read.add(KeyArgument.read(argument, Path.of("")));
      } catch (MalformedException e) {
        throw new ConfigException(option + ": " + e.getMessage());
      }
    }
    return read;
  }

  /** The same for {@code --witness}, whose keys must be able to cosign. */
  public static List<NoteKey> witnesses(List<String> arguments) {
    var named = new ArrayList<NoteKey>();
    for (NoteKey key : keys("--witness", arguments)) {
      try {
        named.add(key.asWitness());
      } catch (MalformedException e) {
        throw new ConfigException("--witness: " + e.getMessage());
      }
    }
    return named;
  }
}
