package dev.onlooker.node.cli;

import dev.onlooker.node.config.PastedText;
import dev.onlooker.node.config.SpellingSuggestion;
import dev.onlooker.node.config.UserPaths;
import dev.onlooker.witness.wire.Text;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** Takes a command line as it was typed or pasted, and words what is wrong with it. */
final class TypedArguments {
  /** A word processor makes a long dash of the two hyphens before an option. */
  private static final Pattern OPTION =
      Pattern.compile("(?s)(?:--|-?[\u2013\u2014]-?)([a-z][a-z0-9-]*)(=(.*))?");

  private TypedArguments() {}

  static String[] tidy(String[] typed) {
    return Arrays.stream(typed).map(TypedArguments::tidy).toArray(String[]::new);
  }

  private static String tidy(String typed) {
    String argument = PastedText.unwrap(typed);
    Matcher option = OPTION.matcher(argument);
    if (!option.matches()) {
      return argument;
    }
    return "--"
        + option.group(1)
        + (option.group(2) == null ? "" : "=" + PastedText.unwrap(option.group(3)));
  }

  static Path path(String text) {
    try {
      return UserPaths.resolve(Path.of(""), text);
    } catch (InvalidPathException e) {
      throw new CommandLine.TypeConversionException(e.getMessage());
    }
  }

  static String explain(ParameterException mistake) {
    CommandLine command = mistake.getCommandLine();
    String help = "; see \"" + command.getCommandSpec().qualifiedName() + " --help\"";
    List<String> unmatched =
        mistake instanceof CommandLine.UnmatchedArgumentException failure
            ? failure.getUnmatched()
            : command.getUnmatchedArguments();
    if (unmatched.isEmpty()) {
      return String.valueOf(mistake.getMessage())
              .replaceFirst("is not (an int|a long)$", "is not a whole number")
          + help;
    }
    // A misspelt option comes first, since it is also why a required one is missing.
    String word = unmatched.get(0);
    String pasted = PastedText.blame("it", String.join(" ", unmatched));
    boolean isOption = word.startsWith("-");
    boolean isCommand = !isOption && !command.getSubcommands().isEmpty();
    String name = isOption ? word.replaceFirst("=.*", "") : word;
    return (isOption ? "unknown option " : isCommand ? "unknown command " : "unexpected argument ")
        + Text.quote(name)
        + (pasted.isEmpty()
            ? meant(name, command, isCommand)
                .map(guess -> "; did you mean \"" + guess + "\"?")
                .orElse(help)
            : pasted);
  }

  private static Optional<String> meant(String word, CommandLine command, boolean isCommand) {
    List<String> options =
        command.getCommandSpec().options().stream()
            .map(CommandLine.Model.OptionSpec::longestName)
            .toList();
    if (word.startsWith("-")) {
      return SpellingSuggestion.meant(word, options).filter(guess -> !guess.equals(word));
    }
    Optional<String> subcommand =
        isCommand
            ? SpellingSuggestion.meant(word, command.getSubcommands().keySet())
            : Optional.empty();
    return subcommand
        .or(() -> Optional.of("--" + word).filter(options::contains))
        .or(
            () ->
                // The configuration is the one file that most commands take.
                Optional.of("--config " + word)
                    .filter(guess -> options.contains("--config") && word.matches(".*\\.ya?ml")));
  }
}
