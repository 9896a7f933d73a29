package dev.onlooker.node.cli.options;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.config.Choices;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.Durations;
import dev.onlooker.node.config.KeyArgument;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.TypedTime;
import dev.onlooker.node.config.UserPaths;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Reads values from the command line. A mistake names its option. */
public final class OptionValues {
  private OptionValues() {}

  public static Duration duration(String option, String text) {
    try {
      return Durations.parse(text);
    } catch (MalformedException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  public static TypedTime time(String option, String text) {
    try {
      return TypedTime.parse(text);
    } catch (MalformedException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  public static <T> T oneOf(
      String option, String text, List<T> choices, Function<T, String> nameOf) {
    try {
      return Choices.parse(text, choices, nameOf);
    } catch (MalformedException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  /** For an option that is not always a path. */
  public static Path path(String option, String text) {
    try {
      return UserPaths.resolve(Path.of(""), text);
    } catch (InvalidPathException e) {
      throw new ConfigException(option + ": " + e.getMessage());
    }
  }

  /** A log's entry whose keys come from the options of the same names. */
  public static LogConfig log(ObjectNode entry) {
    try {
      return LogConfig.fromJson("the log", entry.toString());
    } catch (ConfigException e) {
      throw new ConfigException(
          String.valueOf(e.getMessage())
              .replaceFirst("^the log:1: (\"?)(key|type|url|poll)(\\[[0-9]+])?\\1", "--$2")
              .replaceFirst("^the log:1: ", "")
              .replace("set \"allowHttp: true\"", "give --allow-http"));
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
