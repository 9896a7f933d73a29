package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;
import java.util.function.Function;

/** Reads one of a fixed set of names, in any case and with or without its hyphens. */
@Internal
public final class Choices {
  private Choices() {}

  public static <T> T parse(String text, List<T> choices, Function<T, String> nameOf)
      throws MalformedException {
    List<String> names = choices.stream().map(nameOf).toList();
    if (names.contains(text)) {
      return choices.get(names.indexOf(text));
    }
    String typed = SpellingSuggestion.letters(text);
    List<T> alike =
        choices.stream()
            .filter(choice -> SpellingSuggestion.letters(nameOf.apply(choice)).equals(typed))
            .toList();
    if (alike.size() == 1) {
      return alike.get(0);
    }
    throw new MalformedException(
        Text.quote(text)
            + " is not one of: "
            + String.join(", ", names)
            + SpellingSuggestion.meant(text, names)
                .map(meant -> "; did you mean \"" + meant + "\"?")
                .orElse(""));
  }
}
